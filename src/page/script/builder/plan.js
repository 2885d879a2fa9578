// A world as the reader builds it: its nodes with their types, and where the agent starts.
//
// A plan never changes. Each edit gives a new one, so that it can be undone.

import { compareNodes } from "../run/outcome.js";
import { World } from "../run/world.js";

/** A world with more nodes makes an address that some programs would cut short. */
export const MOST_NODES_IN_ADDRESS = 200;
/** Stands in the address for a world that is too large for it. */
export const UNSAVED = "unsaved";

const MAX_COORDINATE = 1e9;

export class Plan {
  /**
   * `entries` are `[x, y, z, type]`. If the agent cannot start on `start`, it starts where `run` would have
   * it: on the greatest tile of a heap, or on a depot above the greatest node of an object.
   */
  constructor(entries, start, machine) {
    this.machine = machine;
    this.byNode = new Map(entries.map((entry) => [`${entry.slice(0, 3)}`, entry]));
    this.entries = [...this.byNode.values()].sort(compareNodes);
    const [x, y, z] = this.entries.at(-1);
    const usual = machine.setting.startsFromHeap ? [x, y, z] : [x + 1, y + 1, z];
    this.start = start && this.canStartOn(start) ? start : usual;
  }

  static of(world) {
    const entries = world.allNodes().map((node, site) => [...node, world.types[site] ?? 0]);
    return new Plan(entries, world.sites.node(world.start), world.machine);
  }

  /** Reads what `toAddress` writes, or gives null. */
  static fromAddress(text, machine) {
    if (!/^-?\d+(,-?\d+){2}(_-?\d+(,-?\d+){2}(,\d+)?)+$/.test(text)) return null;
    const [start, ...entries] = text.split("_").map((entry) => entry.split(",").map(Number));
    const types = machine.setting.startsFromHeap ? machine.types.count : 1;
    const isValid = ([x, y, z, type = 0]) =>
      (x + y + z) % 2 === 0 && [x, y, z].every((value) => Math.abs(value) <= MAX_COORDINATE) && type < types;
    if (![start, ...entries].every(isValid)) return null;
    const plan = new Plan(
      entries.map(([x, y, z, type = 0]) => [x, y, z, type]),
      start,
      machine,
    );
    return plan.start === start ? plan : null;
  }

  /** The start and then each node, as in `1,1,0_0,0,0_0,1,-1,2`. A type other than 0 follows its node. */
  toAddress() {
    if (this.entries.length > MOST_NODES_IN_ADDRESS) return UNSAVED;
    return [this.start, ...this.entries.map((entry) => entry.slice(0, entry[3] === 0 ? 3 : 4))].join("_");
  }

  /** The text of a node list. */
  toList() {
    const isTyped = this.entries.some((entry) => entry[3] !== 0);
    const { types } = this.machine;
    // Only the names of an enum are single words.
    const row = ([x, y, z, type]) =>
      isTyped ? `${x},${y},${z},${types.isEnum ? types.name(type) : type}` : `${x},${y},${z}`;
    return [isTyped ? "x,y,z,type" : "x,y,z", ...this.entries.map(row), ""].join("\n");
  }

  toWorld() {
    const [nodes, types] = [
      this.entries.map((entry) => entry.slice(0, 3)),
      this.entries.map((entry) => entry[3]),
    ];
    return new World({ nodes, types, start: this.start }, this.machine);
  }

  has(node) {
    return this.byNode.has(`${node}`);
  }

  canStartOn(node) {
    if (this.machine.setting.startsFromHeap) return this.has(node);
    const touches = ({ vector }) => this.has(node.map((value, axis) => value + vector[axis]));
    return !this.has(node) && this.machine.cells.some(touches);
  }

  withNode(node, type) {
    return new Plan([...this.entries, [...node, type]], this.start, this.machine);
  }

  /** The last node stays. */
  without(node) {
    const rest = this.entries.filter((entry) => compareNodes(entry, node) !== 0);
    return rest.length > 0 ? new Plan(rest, this.start, this.machine) : this;
  }

  startingOn(node) {
    return this.canStartOn(node) ? new Plan(this.entries, node, this.machine) : this;
  }
}

/** The sites of a built world that no chain of neighbours joins to its largest part. */
export function sitesApart({ nodes, sites }) {
  const unseen = new Set(nodes.keys());
  let largest = new Set();
  for (const first of unseen) {
    const part = new Set([first]);
    unseen.delete(first);
    for (const site of part)
      for (const other of sites.neighbours(site)) if (unseen.delete(other)) part.add(other);
    if (part.size > largest.size) largest = part;
  }
  return [...nodes.keys()].filter((site) => !largest.has(site));
}
