// The recording, and the world at one of its frames. Frames list changes; nothing is computed here.

import { runningSums } from "../../html/page.js";
import { KINDS } from "../../html/view.js";

/** How many of the ascending numbers are at most `limit`. */
export function countUpTo(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Timeline {
  constructor(columns) {
    const [xs, ys, zs] = columns.coordinates.map(runningSums);
    this.columns = columns;
    this.nodes = xs.map((x, node) => [x, ys[node], zs[node]]);
    this.steps = runningSums(columns.steps);
    this.agents = runningSums(columns.agents);
    this.tileFrames = runningSums(columns.tileFrames);
    this.tileStops = runningSums(columns.tileStops);
    this.stepFrames = runningSums(columns.stepFrames);
    this.lastFrame = this.steps.length - 1;
    /** A run that starts from a heap has no object. */
    this.isHeap = columns.openFaces.length === 0;
    this.flaws = { untiled: runningSums(columns.untiled), stray: runningSums(columns.stray) };

    this.changeStarts = runningSums([0, ...columns.changeCounts]);
    this.changedNodes = runningSums(columns.changedNodes);
    this.toggleStarts = runningSums([0, ...columns.toggleCounts]);
    this.toggledLinks = runningSums(columns.toggledLinks);
    // As the bits that it flips, a change is its own undoing.
    const latest = new Uint32Array(xs.length);
    this.flips = columns.changedCells.map((cell, change) => {
      const node = this.changedNodes[change];
      const flip = latest[node] ^ cell;
      latest[node] = cell;
      return flip;
    });

    /** For each node, which of the tiles that are kept it gets, counted from 1. */
    this.ranks = new Float64Array(xs.length).fill(Infinity);
    for (const [index, frame] of this.tileFrames.entries()) this.ranks[this.agents[frame]] = index + 1;

    this.cells = new Uint32Array(xs.length).fill(KINDS.indexOf("object"), 0, columns.openFaces.length);
    this.links = new Set();
    this.frame = -1;
    this.seek(0);
  }

  seek(frame) {
    const [from, to] = [Math.min(frame, this.frame) + 1, Math.max(frame, this.frame) + 1];
    for (let change = this.changeStarts[from]; change < this.changeStarts[to]; change++) {
      this.cells[this.changedNodes[change]] ^= this.flips[change];
    }
    for (let toggle = this.toggleStarts[from]; toggle < this.toggleStarts[to]; toggle++) {
      const node = this.toggledLinks[toggle];
      if (!this.links.delete(node)) this.links.add(node);
    }
    this.frame = frame;
  }

  /** The number of tiles laid for good so far. */
  get tiles() {
    return countUpTo(this.tileFrames, this.frame);
  }

  /** How many nodes have come up until this frame. They are numbered in that order. */
  get nodesSoFar() {
    const highest = (numbers, end) => numbers.slice(0, end).reduce((a, b) => Math.max(a, b), 0);
    const { agents, changedNodes, changeStarts, frame } = this;
    return 1 + Math.max(highest(agents, frame + 1), highest(changedNodes, changeStarts[frame + 1]));
  }

  get step() {
    return this.steps[this.frame];
  }

  get agent() {
    return this.agents[this.frame];
  }

  get carrying() {
    return this.columns.carrying[this.frame] === 1;
  }

  get view() {
    return this.columns.views[this.columns.seen[this.frame]];
  }

  get choice() {
    return this.columns.automaton.choices[this.columns.choices[this.frame]];
  }

  /** The kinds of flaw that this frame shows, each with its nodes. Only the end of a failed run has any. */
  get marks() {
    return Object.entries(this.flaws).filter(
      ([, nodes]) => this.frame === this.lastFrame && nodes.length > 0,
    );
  }

  /** Whether changes of type were left out of this frame to keep the page small. */
  get typesLag() {
    const isSingleStep = this.stepFrames[0] <= this.frame && this.frame <= this.stepFrames.at(-1);
    return (
      this.step >= (this.columns.typesLagFrom ?? Infinity) && !isSingleStep && this.frame < this.lastFrame
    );
  }
}
