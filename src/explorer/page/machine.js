// The table and its transition function. `explorer/table.rs` writes what is read here.

import { runningSums } from "../../html/page.js";
import { cellsOfView, hasType, KINDS, typeOf } from "../../html/view.js";

/** The types of tiles have 16 bits. */
const LAST_TYPE = 0xffff;

export const cellOf = (kind, type) => (hasType(kind) ? kind | (type << 2) : kind);
export const allows = (kinds, kind) => ((kinds >> kind) & 1) === 1;

/** A type is a number with one digit for each field, the first field lowest. */
export class TileTypes {
  constructor({ count, fields, isEnum }) {
    Object.assign(this, { count, fields, isEnum });
    this.strides = [1];
    for (const { values } of fields) this.strides.push(this.strides.at(-1) * values.length);
    this.named = fields.length > 0 ? this.strides.at(-1) : 0;
  }

  digit(type, field) {
    return Math.floor(type / this.strides[field]) % this.fields[field].values.length;
  }

  withDigit(type, field, digit) {
    return type + (digit - this.digit(type, field)) * this.strides[field];
  }

  name(type) {
    if (type >= this.named) {
      // A name wins over a number, so a number that is also a name gets zeros in front.
      let digits = `${type}`;
      while (this.isEnum && this.fields[0].values.includes(digits)) digits = `0${digits}`;
      return digits;
    }
    const words = this.fields.map(({ name, values }, field) => {
      const value = values[this.digit(type, field)];
      return this.isEnum ? value : `${name}=${value}`;
    });
    return words.join(" ");
  }

  passes(type, { mask, value, field, excludes, ranges }) {
    if (!ranges) return (type & mask) === value;
    if (field !== null && type >= this.named) return false;
    const tested = field === null ? type : this.digit(type, field);
    return ranges.some(({ start, end }) => start <= tested && tested <= end) !== excludes;
  }

  /** The type that a `retype` makes of `old`. */
  changed(old, { set, clear, fields, to }) {
    if (fields === undefined) return (old & ~clear) | set;
    const overwrite = (type, _, field) =>
      (fields >> field) & 1 ? this.withDigit(type, field, this.digit(to, field)) : type;
    return Math.min(this.fields.reduce(overwrite, old), LAST_TYPE);
  }
}

export class Machine {
  constructor({ table, files, directions }) {
    this.table = table;
    this.cells = cellsOfView(directions);
    this.types = new TileTypes(table.types);
    const chains = table.chains.map((chain) => chain.map((line) => table.lines[line]));
    this.states = table.states.map(([name, alias, procedures, chain, merged, variables, body]) => ({
      name,
      alias,
      procedures: table.procedures[procedures],
      lines: chains[chain],
      mergedLines: chains[merged],
      variables: variables.map((assignment) => table.assignments[assignment]),
      body,
      earlier: [],
    }));
    for (const state of this.states) this.link(state);
    this.start = this.states[table.start];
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
  }

  /** Gives a state its rules, or its call and what follows each exit. A target is a state or has `words`. */
  link(state) {
    const { classes, effects, ends } = this.table;
    const { class: test, rules, call, resume } = state.body;
    const target = (number) => (number < 0 ? ends[-1 - number] : this.states[number]);
    state.entry = this.states[call];
    state.resume = (resume ?? []).map(([exit, next]) => ({ exit: target(exit), next: target(next) }));
    state.rules = (rules ?? []).map(([next, effect, verdict], index) => ({
      views: classes[test][index],
      effect: effects[effect],
      next: target(next),
      verdict,
    }));
    for (const next of new Set(successors(state))) next.earlier.push(state);
  }

  /** The states that differ only in a direction, by a name such as `EXTEND.2(d)`. */
  family(name) {
    const stem = (text) => text?.slice(0, text.lastIndexOf("(") + 1);
    return this.states.filter(({ alias }) => alias && stem(alias) === stem(name));
  }

  holds({ isNegated, kinds, tests }, cell) {
    const passes = !hasType(cell) || tests.every((test) => this.types.passes(typeOf(cell), test));
    return (allows(kinds, cell & 3) && passes) !== isNegated;
  }

  /** A pattern as pairs of a cell's position and its condition. */
  conditions(pattern) {
    return pattern.map(([index, condition]) => [index, this.table.conditions[condition]]);
  }

  matches(pattern, view) {
    return this.conditions(pattern).every(([index, condition]) => this.holds(condition, view[index]));
  }

  /** The plainest cell for which a condition holds. */
  firstCell(condition) {
    for (const kind of ["empty", "tile", "object", "depot"].map((name) => KINDS.indexOf(name))) {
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

  /** A rule without patterns is the one for all other views. */
  rule({ rules }, view) {
    const fits = ({ views }) => views.patterns?.some((pattern) => this.matches(pattern, view));
    return rules.find(fits) ?? rules.find(({ views }) => !views.patterns);
  }

  /** Follows rules, calls and exits until one acts. `next` is missing if that takes too many of them. */
  decide(first, view, openCalls) {
    const passed = [];
    let [next, calls] = [first, openCalls];
    while (passed.length < this.table.maxPasses) {
      const state = next;
      if (state.entry) {
        passed.push({ state, calls });
        [next, calls] = [state.entry, [...calls, state]];
        continue;
      }
      const rule = this.rule(state, view);
      passed.push({ state, calls, rule });
      const after = resumed(state, rule.next, calls);
      if (rule.effect || !isState(after.next)) return { passed, ...after, ...this.act(rule.effect, view) };
      ({ next, calls } = after);
    }
    return { passed };
  }

  /** The action in words, and the view after it. Cells that a move brings into sight count as empty. */
  act(effect, view) {
    if (!effect) return {};
    const [verb, direction] = effect.words.split(" ");
    const [here, ...around] = view;
    if (verb === "halt") return { action: effect.words };
    if (verb === "move") {
      const step = this.cells.find(({ name }) => name === direction).vector;
      const before = ({ vector }) =>
        this.cells.findIndex((old) => old.vector.every((value, axis) => value === vector[axis] + step[axis]));
      return { action: effect.words, view: this.cells.map((cell) => view[before(cell)] ?? 0) };
    }
    const kind = here & 3;
    if (verb === "take") return { action: verb, view: [KINDS[kind] === "depot" ? here : 0, ...around] };
    const type = this.types.changed(typeOf(here), effect);
    const after = cellOf(verb === "place" ? KINDS.indexOf("tile") : kind, type);
    return { action: `${verb} ${this.types.name(type)}`, view: [after, ...around] };
  }
}

export const isState = (target) => target.name !== undefined;

function successors({ entry, rules, resume }) {
  return [...(entry ? [entry] : []), ...[...rules, ...resume].map(({ next }) => next)].filter(isState);
}

/** Follows a target of `owner` out of the open calls that it leaves. The result has the same three parts. */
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

/** The states that the calls among these can pass. */
export function calledBy(states) {
  const reached = new Set(states.filter(({ entry }) => entry).map(({ entry }) => entry));
  for (const state of reached) for (const next of successors(state)) reached.add(next);
  return [...reached];
}
