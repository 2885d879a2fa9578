// An automaton in typed arrays, as `page/automaton.rs` describes it.
//
// States and rules go by their numbers. A target is a state, or `~index` for one of `ends`.

/** The rule that is taken to have been applied before the first step. It leads to the start state. */
export const OPENING = 0;

export class Automaton {
  constructor({ start, cells, bits, answers, roots, bodies, ruleCounts, targets, labels, effects, ends }) {
    this.ends = ends;
    // With the same fields in the same order, all effects look alike to the browser's compiler.
    const blank = { verb: "", words: "", cell: 0, set: 0, clear: 0, fields: 0, to: 0, answer: null };
    this.effects = [null, ...effects.map((effect) => ({ ...blank, ...effect }))];

    /** A decision node is 8 numbers: four answers, then the cell, shift and mask that pick one of them. */
    this.nodes = new Int32Array(8 * cells.length);
    const offset = (node) => (node < 0 ? node : 8 * node);
    for (const [node, cell] of cells.entries()) {
      for (let answer = 0; answer < 4; answer++) {
        const back = answers[4 * node + answer];
        this.nodes[8 * node + answer] = offset(back < 0 ? back : node - back);
      }
      this.nodes.set(bits[node] < 0 ? [cell, 0, 3] : [cell, 2 + bits[node], 1], 8 * node + 4);
    }

    /** For each state its class, or `~entry` if it is a call. */
    this.bodies = Int32Array.from(bodies);
    this.roots = this.bodies.map((body) => (body < 0 ? 0 : offset(roots[body])));
    this.firstRules = new Int32Array(bodies.length + 1).fill(OPENING + 1);
    /** For each rule its effect or, for a rule of a call, the index of the exit that it resumes. */
    this.labels = new Int32Array(labels.length + 1);
    this.labels.set(labels, 1);
    this.owners = new Int32Array(labels.length + 1).fill(start);
    this.targets = new Int32Array(labels.length + 1).fill(start);
    for (const [state, count] of ruleCounts.entries()) {
      this.firstRules[state + 1] = this.firstRules[state] + count;
      for (let rule = this.firstRules[state]; rule < this.firstRules[state + 1]; rule++) {
        const target = targets[rule - 1];
        this.owners[rule] = state;
        this.targets[rule] = target & 1 ? ~(target >> 1) : state + (target >> 1);
      }
    }
  }

  /** The rule of a state for the view whose cell `i` is `cells[sites[first + i]]`. */
  rule(state, cells, sites, first) {
    const { nodes } = this;
    let node = this.roots[state];
    while (node >= 0) {
      node = nodes[node + ((cells[sites[first + nodes[node + 4]]] >> nodes[node + 5]) & nodes[node + 6])];
    }
    return this.firstRules[state] + ~node;
  }

  /** The rule by which a call goes on after an exit, or -1 if it has none for that. */
  resumption(call, exit) {
    const { firstRules, labels } = this;
    for (let rule = firstRules[call]; rule < firstRules[call + 1]; rule++)
      if (labels[rule] === exit) return rule;
    return -1;
  }

  rulesOf(state) {
    const first = this.firstRules[state];
    return Array.from({ length: this.firstRules[state + 1] - first }, (_, index) => first + index);
  }

  isCall(state) {
    return this.bodies[state] < 0;
  }

  /** A pass is a rule, or `~state` for a call that enters its table. */
  stateOf(pass) {
    return pass < 0 ? ~pass : this.owners[pass];
  }
}
