// Finds out that a run repeats itself. It follows `interpret/loops.rs`, so that both end at the same step.

export class Loops {
  /**
   * Moves are counted apart from edits, which are the actions that change a cell. When a `count` reaches `due`,
   * the configuration is `kept`, and later ones are compared with it.
   */
  moves = { count: 0, due: 1, kept: null };
  edits = { count: 0, due: 1, kept: null };
  /** The exclusive or of a hash of each change. Comparing it spares nearly all comparisons of the cells. */
  checksum = 0;

  /** Call after each step. Gives the earlier step after which everything was as it is now, or null. */
  see(execution) {
    const isMove = execution.effect.verb === "move";
    const series = isMove ? this.moves : this.edits;
    if (!isMove) {
      const { agent, cellBefore, cells } = execution;
      this.checksum ^= hashOf(agent, cellBefore) ^ hashOf(agent, cells[agent]);
      this.moves = { count: 0, due: 1, kept: null };
    }
    if (series.kept !== null && this.isBack(series.kept, execution)) return series.kept.step;
    if (++series.count === series.due) {
      const { steps: step, agent, carrying, control, cells } = execution;
      const { next, stack, depth } = control;
      const [calls, checksum] = [stack.slice(0, depth), this.checksum];
      series.due *= 2;
      series.kept = { step, agent, carrying, next, calls, checksum, cells: isMove ? null : cells.slice() };
    }
    return null;
  }

  isBack(kept, { agent, carrying, control, cells }) {
    return (
      kept.agent === agent &&
      kept.next === control.next &&
      kept.carrying === carrying &&
      kept.checksum === this.checksum &&
      kept.calls.length === control.depth &&
      kept.calls.every((call, depth) => call === control.stack[depth]) &&
      (kept.cells === null || cells.every((cell, site) => cell === (kept.cells[site] ?? 0)))
    );
  }
}

function hashOf(site, cell) {
  const product = Math.imul(site + 1, 0x9e3779b1) ^ Math.imul(cell + 1, 0x85ebca77);
  return Math.imul(product ^ (product >>> 15), 0xc2b2ae3d);
}
