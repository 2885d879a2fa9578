// The table as objects that know their names, lines and patterns. `page/table.rs` writes what is read here.

import { Explored } from "../debugger/explored.js";
import { runningSums } from "../page.js";
import { Automaton, OPENING } from "../run/automaton.js";
import { Control } from "../run/control.js";
import { TileTypes } from "../types.js";
import { cellOf, cellsOfView, DEPOT, EMPTY, hasType, kindOf, OBJECT, TILE, typeOf } from "../view.js";

export const allows = (kinds, kind) => ((kinds >> kind) & 1) === 1;

export class Machine {
  constructor({ table, automaton, explored, setting, files, verdicts: verdictsOfRules, directions }) {
    this.table = table;
    this.setting = setting;
    this.automaton = new Automaton(automaton);
    this.cells = cellsOfView(directions);
    this.types = new TileTypes(table.types);
    const chains = table.chains.map((chain) => chain.map((line) => table.lines[line]));
    this.states = table.states.map(([name, alias, procedures, chain, merged, variables, freeText], id) => ({
      id,
      name,
      alias,
      procedures: table.procedures[procedures],
      lines: chains[chain],
      mergedLines: chains[merged],
      variables: variables.map((assignment) => table.assignments[assignment]),
      freeText,
      earlier: [],
    }));
    /** All rules by their numbers. The exits that calls resume count as rules too. */
    this.rules = [];
    const verdicts = new Map(verdictsOfRules);
    for (const state of this.states) this.link(state, verdicts);
    this.start = this.states[automaton.start];
    this.byName = new Map(this.states.filter(({ alias }) => alias).map((state) => [state.alias, state]));
    for (const state of this.states) this.byName.set(state.name, state);

    this.files = files;
    this.rows = new Map();
    for (const file of files) {
      for (const row of file.rows) {
        const states = runningSums(row.states).map((state) => this.states[state]);
        Object.assign(row, { file, states, place: `${file.name}:${row.number}` });
        this.rows.set(row.place, row);
      }
    }
    this.explored = explored && new Explored(explored, setting);
  }

  /** The state with this number or, for a negative number, one of the automaton's `ends`. */
  target(number) {
    return number < 0 ? this.automaton.ends[~number] : this.states[number];
  }

  /** Gives a state its rules, or its call and what follows each exit. */
  link(state, verdicts) {
    const { automaton } = this;
    const { effects, ends, labels, targets } = automaton;
    const body = automaton.bodies[state.id];
    const rules = automaton.rulesOf(state.id).map((rule, index) => {
      const next = this.target(targets[rule]);
      this.rules[rule] =
        body < 0
          ? { exit: ends[labels[rule]], next }
          : {
              views: this.table.classes[body][index],
              effect: effects[labels[rule]],
              next,
              verdict: verdicts.get(rule),
            };
      return this.rules[rule];
    });
    state.entry = body < 0 ? this.states[~body] : undefined;
    [state.rules, state.resume] = body < 0 ? [[], rules] : [rules, []];
    for (const next of new Set(successors(state))) next.earlier.push(state);
  }

  /** The states that differ only in a direction, by a name such as `EXTEND.2(d)`. */
  family(name) {
    const stem = (text) => text?.slice(0, text.lastIndexOf("(") + 1);
    return this.states.filter(({ alias }) => alias && stem(alias) === stem(name));
  }

  holds({ isNegated, kinds, tests }, cell) {
    const passes = !hasType(cell) || tests.every((test) => this.types.passes(typeOf(cell), test));
    return (allows(kinds, kindOf(cell)) && passes) !== isNegated;
  }

  /** A pattern as pairs of a cell's position and its condition. */
  conditions(pattern) {
    return pattern.map(([index, condition]) => [index, this.table.conditions[condition]]);
  }

  patternInWords(pattern) {
    const clauses = [...Map.groupBy(this.conditions(pattern), ([, { words }]) => words)].map(
      ([words, cells]) => `${cells.map(([index]) => this.cells[index].name).join(" ")} ${words}`,
    );
    return clauses.join(", ") || "any";
  }

  matches(pattern, view) {
    return this.conditions(pattern).every(([index, condition]) => this.holds(condition, view[index]));
  }

  /** The plainest cell for which a condition holds. */
  firstCell(condition) {
    for (const kind of [EMPTY, TILE, OBJECT, DEPOT]) {
      for (let type = 0; type < (hasType(kind) ? this.types.count : 1); type++) {
        if (this.holds(condition, cellOf(kind, type))) return cellOf(kind, type);
      }
    }
    return 0;
  }

  /** One of the views of a pattern. */
  example(pattern) {
    const view = this.cells.map(() => 0);
    for (const [index, condition] of this.conditions(pattern)) view[index] = this.firstCell(condition);
    return view;
  }

  /**
   * The passes of a step as `{ state, calls, rule }`, where a call that enters its table has no rule.
   * `calls` are those that are open after the step.
   */
  way({ passed, calls }) {
    let open = calls.map((call) => this.states[call]);
    const describe = (pass) => {
      const [state, rule] = [this.states[this.automaton.stateOf(pass)], this.rules[pass]];
      if (!rule) open = open.slice(0, -1);
      const described = { state, calls: open, rule };
      if (rule?.exit) open = [...open, state];
      return described;
    };
    return [...passed].reverse().map(describe).reverse();
  }

  /** Follows rules, calls and exits until one acts. `next` is missing if that takes too many of them. */
  decide(first, view, openCalls) {
    const control = new Control(this.automaton, this.setting);
    control.restore({ rule: OPENING, calls: openCalls.map(({ id }) => id), next: first.id });
    const effect = control.decide(view);
    const passed = this.way(control).filter(({ rule }) => !rule?.exit);
    if (!effect && control.passCount === this.setting.maxPasses) return { passed };
    const { state, rule, calls } = passed.at(-1);
    const result = effect && {
      effect,
      action: this.actionInWords(effect, view),
      view: this.after(effect, view),
    };
    return { passed, ...resumed(state, rule.next, calls), ...result };
  }

  actionInWords(effect, [here]) {
    if (!["place", "retype"].includes(effect.verb)) return effect.words;
    return `${effect.verb} ${this.types.name(this.types.changed(typeOf(here), effect))}`;
  }

  /** The view after an action, unless it halts. Cells that a move brings into sight count as empty. */
  after(effect, view) {
    const [here, ...around] = view;
    const kind = kindOf(here);
    if (effect.verb === "halt") return undefined;
    if (effect.verb === "take") return [kind === DEPOT ? here : EMPTY, ...around];
    if (effect.verb !== "move") {
      return [
        cellOf(effect.verb === "place" ? TILE : kind, this.types.changed(typeOf(here), effect)),
        ...around,
      ];
    }
    const step = this.cells[effect.cell].vector;
    const before = ({ vector }) =>
      this.cells.findIndex((old) => old.vector.every((value, axis) => value === vector[axis] + step[axis]));
    return this.cells.map((cell) => view[before(cell)] ?? EMPTY);
  }
}

export const isState = (target) => target.name !== undefined;

function successors({ entry, rules, resume }) {
  return [...(entry ? [entry] : []), ...[...rules, ...resume].map(({ next }) => next)].filter(isState);
}

/**
 * `next` is a target of the state `owner`. While it is an exit that the innermost of the open `calls` resumes,
 * this follows it to that call's target. Gives `{ owner, next, calls }` as they are then.
 */
export function resumed(owner, next, calls) {
  const taken = calls.at(-1)?.resume.find(({ exit }) => exit === next);
  return taken ? resumed(calls.at(-1), taken.next, calls.slice(0, -1)) : { owner, next, calls };
}

/** The calls during which the automaton can be in this state. */
export function callersOf(state) {
  const [inside, callers] = [new Set([state]), []];
  for (const later of inside) {
    for (const other of later.earlier) {
      if (other.entry === later) callers.push(other);
      else inside.add(other);
    }
  }
  return callers;
}

/** All states that can be reached within the calls that are among these states. */
export function calledBy(states) {
  const reached = new Set(states.filter(({ entry }) => entry).map(({ entry }) => entry));
  for (const state of reached) for (const next of successors(state)) reached.add(next);
  return [...reached];
}
