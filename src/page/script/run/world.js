// The world in which a run starts: an object with its depot, or a heap of tiles.

import { cellOf, DEPOT, OBJECT, TILE } from "../view.js";
import { Sites } from "./sites.js";

/** The same for all nodes of a plane that holds N, NW and SW. */
export const levelOf = ([x, y, z]) => x + y + z;

export class World {
  /**
   * The nodes become the first sites, and `others` the next. A recorded object comes without its inside,
   * and has `openFaces` instead: for each node, a bit for each direction in which the object ends.
   */
  constructor({ nodes, types = [], start, others = [], openFaces, size = nodes.length }, machine) {
    const { startsFromHeap: isHeap, leash } = machine.setting;
    Object.assign(this, { nodes, types, size, isHeap, machine });
    this.sites = new Sites(machine.cells.map(({ vector }) => vector));
    for (const list of [nodes, others]) for (const node of list) this.sites.see(...node);
    this.start = this.sites.see(...start);
    this.cells = new Int32Array(this.sites.capacity);
    for (const site of nodes.keys()) this.cells[site] = isHeap ? cellOf(TILE, types[site] ?? 0) : OBJECT;
    if (!isHeap) this.cells[this.start] = DEPOT;
    this.openFaces = isHeap ? [] : (openFaces ?? nodes.map((_, site) => this.findOpenFaces(site)));

    const slack = leash + (isHeap ? 2 * size : 0);
    const extreme = (pick, by) =>
      start.map((first, axis) => nodes.reduce((best, node) => pick(best, node[axis]), first) + by);
    [this.low, this.high] = [extreme(Math.min, -slack), extreme(Math.max, slack)];
  }

  isObject(site) {
    return !this.isHeap && site >= 0 && site < this.nodes.length;
  }

  findOpenFaces(site) {
    const add = (bits, other, direction) => (this.isObject(other) ? bits : bits | (1 << direction));
    return this.sites.neighbours(site).reduce(add, 0);
  }

  isWithinLeash(site) {
    const { low, high } = this;
    const { coordinates } = this.sites;
    for (let axis = 0; axis < 3; axis++) {
      const value = coordinates[3 * site + axis];
      if (value < low[axis] || value > high[axis]) return false;
    }
    return true;
  }

  /** The sites to be coated: the empty ones next to the object that the depot is connected to. */
  get layer() {
    if (!this.knownLayer) {
      const { sites } = this;
      const border = new Set();
      for (const [site, open] of this.openFaces.entries()) {
        for (const [direction, other] of sites.neighbours(site).entries()) {
          if ((open >> direction) & 1) border.add(other);
        }
      }
      this.knownLayer = new Set(this.isHeap ? [] : [this.start]);
      for (const site of this.knownLayer) {
        for (const other of sites.neighbours(site)) if (border.has(other)) this.knownLayer.add(other);
      }
    }
    return this.knownLayer;
  }

  /** The nodes with the inside of the object, which is all that lies behind closed faces. */
  allNodes() {
    const all = new Set(this.nodes.keys());
    for (const site of this.isHeap ? [] : all) {
      const open = this.openFaces[site] ?? 0;
      for (const [direction, other] of this.sites.neighbours(site).entries()) {
        if (!((open >> direction) & 1)) all.add(other);
      }
    }
    return [...all].map((site) => this.sites.node(site));
  }
}
