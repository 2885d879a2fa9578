// All that the agent remembers, and the way from a view to an action. It follows `interpret/plain.rs`.

import { grown } from "../page.js";
import { OPENING } from "./automaton.js";

const HERE_AND_AROUND = Int32Array.from({ length: 13 }, (_, cell) => cell);

export class Control {
  /** The rule that was applied last, and the one that was the last of the step before. */
  rule = OPENING;
  previous = OPENING;
  /** So many call states wait for an exit. They are the first of `stack`, outermost first. */
  depth = 0;
  /** The first `passCount` of these are the latest step's passes, which `Automaton.stateOf` explains. */
  passes = new Int32Array(64);
  passCount = 0;

  constructor(automaton, { maxPasses, maxCallDepth }) {
    this.automaton = automaton;
    this.maxPasses = maxPasses;
    this.stack = new Int32Array(maxCallDepth);
    this.next = automaton.targets[OPENING];
  }

  get calls() {
    return [...this.stack.subarray(0, this.depth)];
  }

  get passed() {
    return this.passes.slice(0, this.passCount);
  }

  /** Goes on after a rule within these calls, or at another target if one is given. */
  restore({ rule, calls, next = this.automaton.targets[rule] }) {
    Object.assign(this, { rule, previous: rule, next, depth: calls.length, passCount: 0 });
    this.stack.set(calls);
  }

  /**
   * Follows rules, calls and exits until one has an effect, and gives that. Without an effect, `next`
   * says why: it halts, is stuck, or leaves a table whose caller is unknown; or it is a state, after too
   * many passes. The view is given as for `Automaton.rule`.
   */
  decide(cells, sites = HERE_AND_AROUND, first = 0) {
    const { automaton, stack, maxPasses } = this;
    const { bodies, targets, labels } = automaton;
    let { next, rule } = this;
    let count = 0;
    let effect = 0;
    this.previous = rule;
    while (effect === 0 && count < maxPasses) {
      if (count === this.passes.length) this.passes = grown(this.passes, 2 * count);
      if (next < 0) {
        const resumption = this.depth > 0 ? automaton.resumption(stack[this.depth - 1], ~next) : -1;
        if (resumption < 0) break;
        rule = resumption;
        this.depth--;
      } else if (bodies[next] < 0) {
        this.passes[count++] = ~next;
        stack[this.depth++] = next;
        next = ~bodies[next];
        continue;
      } else {
        rule = automaton.rule(next, cells, sites, first);
        effect = labels[rule];
      }
      this.passes[count++] = rule;
      next = targets[rule];
    }
    this.next = next;
    this.rule = rule;
    this.passCount = count;
    return automaton.effects[effect];
  }
}
