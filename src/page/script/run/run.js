// One run of the machine: its world, its checkpoints and, once that is known, its outcome.

import { countUpTo, runningSums } from "../page.js";
import { Checkpoints } from "./checkpoints.js";
import { Cursor } from "./cursor.js";
import { Loops } from "./loops.js";
import { outcomeOf, stepLimit, tilesIn } from "./outcome.js";
import { World } from "./world.js";

export class Run {
  outcome = null;
  /** The world as the address writes it, or null for the world that the page was written with. */
  inAddress = null;
  /** The tiles that are laid for good, in their order: the step and the site of each. */
  laid = { steps: [], sites: [] };
  /** For the site of each such tile, its place in that order, from 1. */
  ranks = new Map();

  /** `checkpoints` has a list for the table and one for the explored automaton, if the run was recorded. */
  constructor(world, checkpoints = {}) {
    const { automaton, explored } = world.machine;
    this.world = world;
    this.table = new Checkpoints(world, automaton, checkpoints.table);
    this.program = explored && new Checkpoints(world, explored.automaton, checkpoints.explored);
  }

  /** The run that the page was written with, as `page/run.rs` describes it. */
  static unpack({ world: packed, recording }, machine) {
    const [xs, ys, zs] = packed.coordinates.map(runningSums);
    const all = xs.map((x, site) => [x, ys[site], zs[site]]);
    const [nodes, others] = [all.slice(0, packed.listed), all.slice(packed.listed)];
    const world = new World({ ...packed, nodes, others }, machine);
    if (!recording) return new Run(world);

    const [steps, agents, sites] = [recording.steps, recording.agents, recording.sites].map(runningSums);
    const starts = runningSums([0, ...recording.flipCounts]);
    const withWorld = ([rule, ...calls], index) => {
      const own = (list) => list.slice(starts[index], starts[index + 1]);
      const [step, agent, carrying] = [steps[index], agents[index], recording.carrying[index]];
      return { step, agent, carrying, rule, calls, sites: own(sites), flips: own(recording.flips) };
    };
    const [table, explored] = [recording.table, recording.explored].map((list) => list?.map(withWorld));
    const run = new Run(world, { table, explored });
    run.conclude(recording.outcome, runningSums(recording.laidSteps), runningSums(recording.laidSites));
    return run;
  }

  conclude(outcome, steps, sites) {
    this.outcome = outcome;
    this.laid = { steps, sites };
    this.ranks = new Map(sites.map((site, index) => [site, index + 1]));
  }

  /** The last step that can be shown. That may be one which failed. */
  get last() {
    return this.outcome?.lastStep ?? Infinity;
  }

  /** The last step that is known to exist, while the run is still being computed. */
  get lastKnown() {
    return this.outcome ? this.last : this.table.steps.at(-1);
  }

  tilesLaidBy(step) {
    return countUpTo(this.laid.steps, step);
  }

  /** Computes the run to its end, or until `isStopped()` holds, and sets its outcome. */
  *compute(isStopped, maxSteps = stepLimit(this.world)) {
    const [cursor, loops, placed] = [new Cursor(this.table), new Loops(), new Map()];
    let end = null;
    const isOver = (execution) => {
      if (execution.end) return true;
      if (execution.effect.verb === "place") placed.set(execution.agent, execution.steps);
      const since = loops.see(execution);
      if (since !== null) end = { kind: "loop", since };
      return since !== null;
    };
    for (const step of cursor.advance(maxSteps, isOver)) {
      yield step;
      if (isStopped()) {
        end = { kind: "stopped" };
        break;
      }
    }
    const { execution } = cursor;
    const sites = tilesIn(execution.cells).filter((site) => placed.has(site));
    sites.sort((a, b) => placed.get(a) - placed.get(b));
    const outcome = outcomeOf(this.world, execution, execution.end ?? end ?? { kind: "limit" });
    this.conclude(
      outcome,
      sites.map((site) => placed.get(site)),
      sites,
    );
  }
}
