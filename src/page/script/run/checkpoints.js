// The configurations from which steps are computed. `page/checkpoints.rs` takes those of a recorded run.
//
// A checkpoint lists the cells that differ from the checkpoint before, each with the bits that differ.
// Flipping these bits leads either way.

import { countUpTo, grown } from "../page.js";
import { Execution } from "./execution.js";

/** A run that goes beyond the last checkpoint adds one after this many steps. */
const INTERVAL = 1 << 16;

export class Checkpoints {
  constructor(world, automaton, recorded = []) {
    Object.assign(this, { world, automaton });
    this.list = [{ ...new Execution(world, automaton).save(), sites: [], flips: [] }, ...recorded];
    this.steps = this.list.map(({ step }) => step);
    /** The cells at the checkpoint `this.at`. */
    this.cells = world.cells.slice();
    this.at = 0;
  }

  /** The index of the last checkpoint that is not after this step. */
  before(step) {
    return Math.max(countUpTo(this.steps, step) - 1, 0);
  }

  /** The cells at a checkpoint. The next call overwrites the array that is returned. */
  cellsAt(index) {
    const { capacity } = this.world.sites;
    if (this.cells.length < capacity) this.cells = grown(this.cells, capacity);
    for (const { sites, flips } of this.list.slice(
      Math.min(index, this.at) + 1,
      Math.max(index, this.at) + 1,
    )) {
      for (let change = 0; change < sites.length; change++) this.cells[sites[change]] ^= flips[change];
    }
    this.at = index;
    return this.cells;
  }

  /** Adds a checkpoint of this execution, if one is due. */
  offer(execution) {
    if (execution.end || execution.steps < this.steps.at(-1) + INTERVAL) return;
    const [before, now] = [this.cellsAt(this.list.length - 1), execution.cells];
    const sites = [];
    for (let site = 0; site < now.length; site++) if (now[site] !== before[site]) sites.push(site);
    this.list.push({ ...execution.save(), sites, flips: sites.map((site) => now[site] ^ before[site]) });
    this.steps.push(execution.steps);
  }
}
