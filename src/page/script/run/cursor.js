// Computes any step of a run from the nearest checkpoint, and searches for steps.
//
// The long methods are generators, which yield the step that they have come to. See `jobs.js`.

import { Execution, TRAIL_LENGTH } from "./execution.js";

/** A generator yields after passing so many states. */
const PASSES_AT_ONCE = 2_000;
/** The cursor keeps the configuration from so many steps before the one that it seeks, to step back quickly. */
const RUN_UP = 2_000;

export class Cursor {
  /** The step from which the execution has come without a jump. */
  origin = Infinity;
  recent = null;

  constructor(checkpoints) {
    this.checkpoints = checkpoints;
    this.execution = new Execution(checkpoints.world, checkpoints.automaton);
  }

  /** Takes steps up to `last`. Stops early, and gives true, once `isWanted(execution)` holds after a step. */
  *advance(last, isWanted = null) {
    const { execution } = this;
    while (execution.steps < last && !execution.end) {
      if (takeSteps(execution, last, isWanted)) return true;
      this.checkpoints.offer(execution);
      yield execution.steps;
    }
    return false;
  }

  /** Brings the execution to a step, starting far enough back to know the agent's latest sites. */
  *seek(step) {
    const { checkpoints, execution, recent } = this;
    const latest = Math.max(step - TRAIL_LENGTH, 0);
    const index = checkpoints.before(latest);
    const usesRecent = recent && checkpoints.steps[index] < recent.step && recent.step <= latest;
    const best = usesRecent ? recent : checkpoints.list[index];
    if (this.origin > latest || execution.steps > step || execution.steps < best.step) {
      execution.restore(best, best.cells ?? checkpoints.cellsAt(index));
      this.origin = best.step;
    }
    if (execution.steps < step - RUN_UP) {
      yield* this.advance(step - RUN_UP);
      if (!execution.end) this.recent = { ...execution.save(), cells: execution.cells.slice() };
    }
    yield* this.advance(step);
  }

  /** The first step after `step` and up to `last` that is wanted, or null. */
  *next(step, last, isWanted) {
    yield* this.seek(step);
    return (yield* this.advance(last, isWanted)) ? this.execution.steps : null;
  }

  /** The last step before `step` that is wanted, or null. It searches one interval after another. */
  *previous(step, isWanted) {
    const { checkpoints, execution } = this;
    // The way there adds any checkpoints that are missing.
    yield* this.seek(step);
    for (let last = step - 1; last > 0; ) {
      const index = checkpoints.before(last - 1);
      execution.restore(checkpoints.list[index], checkpoints.cellsAt(index));
      this.origin = execution.steps;
      let found = null;
      yield* this.advance(last, () => {
        if (isWanted(execution)) found = execution.steps;
      });
      if (found !== null) return found;
      last = this.origin;
    }
    return null;
  }
}

/** Browsers optimise this loop better outside a generator. */
function takeSteps(execution, last, isWanted) {
  for (let passes = 0; passes < PASSES_AT_ONCE && execution.steps < last && !execution.end; ) {
    execution.step();
    if (isWanted?.(execution)) return true;
    passes += execution.control.passCount;
  }
  return false;
}
