// The explored automaton with its trails, as `page/explored.rs` describes them.
//
// It takes the same actions as the table, and each of its rules has a trail: the list of all that the program
// does within that rule. `source_map/trail.rs` explains the events.

import { runningSums } from "../page.js";
import { Automaton, OPENING } from "../run/automaton.js";
import { Control } from "../run/control.js";

const EVENT_KINDS = ["done", "call", "return", "action", "failure", "omission"];

export class Explored {
  constructor(packed, setting) {
    this.packed = packed;
    this.setting = setting;
    this.automaton = new Automaton(packed.automaton);
    this.sites = packed.sites.map((site) => ({ ...site, line: packed.lines[site.line] }));
    this.starts = runningSums([0, ...packed.lengths]);
    this.trails = runningSums(packed.trails);
    this.twins = runningSums(packed.twins);
  }

  /** Each has a `kind` and a `site`, and by its kind a `value`, a `trail` or the `line` of an assertion. */
  events(trail) {
    const { kinds, eventSites, details, values, lines } = this.packed;
    return Array.from({ length: this.starts[trail + 1] - this.starts[trail] }, (_, index) => {
      const at = this.starts[trail] + index;
      const [kind, site, detail] = [EVENT_KINDS[kinds[at]], this.sites[eventSites[at]], details[at]];
      if (kind === "call") return { kind, site, trail: detail };
      return kind === "failure"
        ? { kind, site, line: lines[detail] }
        : { kind, site, value: values[detail] ?? null };
    });
  }

  /** The events of a rule in two parts: up to and with its action, and those that belong to the next step. */
  split(rule) {
    const events = this.events(this.trails[rule]);
    const cut = rule === OPENING ? 0 : events.findIndex(({ kind }) => kind === "action") + 1 || events.length;
    return [events.slice(0, cut), events.slice(cut)];
  }

  /** The lines on which a state stands, and the sites of the calls that it is within, outermost first. */
  context(state) {
    const { contexts, stateContexts, lines } = this.packed;
    const [own, calls] = contexts[stateContexts[state]];
    return { lines: own.map((line) => lines[line]), calls: calls.map((site) => this.sites[site]) };
  }

  /** These events and those within their calls. The trail of a call is passed once, however often it recurs. */
  withNested(events) {
    const [all, seen] = [[...events], new Set()];
    for (const { kind, trail } of all) {
      if (kind !== "call" || seen.has(trail)) continue;
      seen.add(trail);
      for (const event of this.events(trail)) all.push(event);
    }
    return all;
  }

  /** The statements that these events carry out. The mere end of a call carries out no statement. */
  statementsOf(events) {
    return this.withNested(events).flatMap(({ kind, site }) => {
      if (kind === "omission" || (kind !== "failure" && ["call_statement", "end"].includes(site.kind)))
        return [];
      return [site.kind === "call" ? this.sites[site.statement] : site];
    });
  }

  /** The lines on which a pass looks or calls. Resuming a call has none. */
  linesOfLook(pass) {
    const state = this.automaton.stateOf(pass);
    return pass >= 0 && this.automaton.isCall(state) ? [] : this.context(state).lines;
  }

  /** Tells of an execution whether its latest step reached a line, as `run --watch-line` does. */
  lineTest(place) {
    const { owners, bodies } = this.automaton;
    const isThere = (line) => line.place === place;
    const reaches = (events) => this.statementsOf(events).some(({ line }) => isThere(line));
    // For each pass, a bit for the part up to its action, one for the rest, and one to say that both are known.
    const known = new Uint8Array(bodies.length + owners.length);
    const bitsOf = (pass) => {
      if (known[bodies.length + pass] === 0) {
        const [before, after] = pass < 0 ? [[], []] : this.split(pass);
        const looks = pass !== OPENING && this.linesOfLook(pass).some(isThere);
        known[bodies.length + pass] = 4 + (reaches(after) ? 2 : 0) + (looks || reaches(before) ? 1 : 0);
      }
      return known[bodies.length + pass];
    };
    return ({ control, end }) => {
      for (let at = 0; at < control.passCount; at++) if (bitsOf(control.passes[at]) & 1) return true;
      return (bitsOf(control.previous) & 2) !== 0 || end?.place === place;
    };
  }

  /** The call states that were open before these passes, given those that are open after them. */
  callsBefore({ passed, calls }) {
    const { automaton } = this;
    const open = [...calls];
    for (const pass of passed.toReversed()) {
      if (pass < 0) open.pop();
      else if (automaton.isCall(automaton.owners[pass])) open.push(automaton.owners[pass]);
    }
    return open;
  }

  sitesAround(state, calls) {
    return [...calls, state].flatMap((each) => this.context(each).calls);
  }

  /** What an account is told from: the `open` calls, outermost first, and the `events` of a step. */
  story(previous, calls, passed) {
    const [before, after] = this.split(previous);
    const open = previous === OPENING ? [] : this.sitesAround(this.automaton.owners[previous], calls);
    const returns = before.filter(({ kind }) => kind === "return").length;
    return {
      open: open.slice(0, Math.max(open.length - returns, 0)),
      events: [...after, ...this.eventsOf(passed)],
    };
  }

  eventsOf(passed) {
    return [...passed].flatMap((pass) => (pass < 0 ? [] : this.split(pass)[0]));
  }

  storyOfStep(moment) {
    const isStart = moment.step === 0;
    return isStart
      ? { open: [], events: [] }
      : this.story(moment.previous, this.callsBefore(moment), moment.passed);
  }

  /** The stories of a state of the table on a view: up to its action, and from there to the next state. */
  storiesOfView(tableState, view) {
    const { automaton, packed } = this;
    const [start, calls] = [this.twins[tableState], packed.callLists[packed.twinCalls[tableState]]];
    if (start < 0) return [];
    const control = new Control(automaton, this.setting);
    control.restore({ rule: OPENING, calls, next: start });
    const effect = control.decide(view);
    const first = { open: this.sitesAround(start, calls), events: this.eventsOf(control.passed) };
    if (!effect) return [first];
    const { rule, calls: open } = control;
    // The second story ends at the next look, so it has only the exits that come before that.
    control.decide(view);
    const isExit = (pass) => pass >= 0 && automaton.isCall(automaton.owners[pass]);
    const look = control.passed.findIndex((pass) => !isExit(pass));
    return [first, this.story(rule, open, control.passed.slice(0, look < 0 ? Infinity : look))];
  }
}
