// One step in words: its action, its view, and the rules that chose it.

import { address, placeOfStep } from "../address.js";
import {
  code,
  link,
  pagedList,
  passLine,
  placeOfState,
  stateLink,
  variablesInWords,
} from "../explorer/parts.js";
import { byId, counted, element, grouped, nodeInWords, sentence, setText } from "../page.js";
import { hasType, LONGEST_WORD, typeOf, ViewDrawing } from "../view.js";

const EARLIER_PASSES_SHOWN = 12;

const fill = (id, ...children) => byId(id).replaceChildren(element("span", "", children));

export class Panel {
  constructor(machine, directions) {
    this.machine = machine;
    this.drawing = new ViewDrawing(directions);
    byId("view").append(this.drawing.root);
  }

  /** `way` is that of the moment, as `Machine.way` gives it. */
  show(run, moment, way, palette) {
    this.showAction(run, moment);
    this.showView(moment, way, palette);
    this.showState(moment, way);
    this.showRule(moment, way);
  }

  showAction(run, { step, agent, carrying, effect, end, view }) {
    const { world, outcome, last, laid } = run;
    if (document.activeElement !== byId("step-number")) byId("step-number").value = grouped(step);
    byId("step-number").style.width = `${grouped(run.lastKnown).length + 3}ch`;
    const showsTiles = outcome && !world.isHeap;
    setText("tile", showsTiles && `tile ${grouped(run.tilesLaidBy(step))} of ${grouped(laid.steps.length)}`);
    const action = effect ? this.machine.actionInWords(effect, view) : step === 0 ? "start" : "no action";
    setText("action", end?.kind === "refused" ? `${action} (refused)` : action);
    setText(
      "agent",
      `now at ${nodeInWords(world.sites.node(agent))}, ${carrying ? "carrying a unit" : "empty-handed"}`,
    );
    setText("ending", step === last && sentence(outcome.reason));
    const repeatsAfter = step === last ? (outcome.repeatsAfter ?? null) : null;
    byId("loop-start").hidden = repeatsAfter === null;
    byId("loop-start").href = address(placeOfStep(run, repeatsAfter + 1));
  }

  showView({ view, effect }, way, palette) {
    const { types, cells, start } = this.machine;
    setText("view-heading", effect ? "View before the action" : "View");
    this.drawing.showView(view, palette, types);
    this.drawing.showEffect(effect);
    const isUnnamedInDisc = (cell) => !types.isEnum || types.name(typeOf(cell)).length > LONGEST_WORD;
    const typed = [...cells.keys()].filter(
      (index) => types.named > 0 && hasType(view[index]) && isUnnamedInDisc(view[index]),
    );
    const items = [...Map.groupBy(typed, (index) => typeOf(view[index]))].map(([type, indices]) =>
      element("li", "", code(`${indices.map((index) => cells[index].name).join(" ")}: ${types.name(type)}`)),
    );
    byId("view-types").replaceChildren(...items);
    const { state, calls } = way.find(({ rule }) => !rule?.exit) ?? { state: start, calls: [] };
    byId("try-view").href = address(placeOfState(state, calls, view));
  }

  showState({ rule, calls, view }, way) {
    const { states, automaton } = this.machine;
    const state = states[automaton.owners[rule]];
    const open = calls.map((call) => states[call]);
    const phase = [state, ...open.toReversed()]
      .flatMap(({ lines }) => lines)
      .find((line) => line.phase)?.phase;
    fill(
      "state",
      stateLink(state, way.at(-1)?.calls ?? open, view),
      state.alias && [" ", code(`= ${state.alias}`)],
    );
    fill("phase", phase && link({ phase }, "badge", phase));
    setText("variables", variablesInWords(state));
  }

  showRule({ view }, way) {
    const { machine } = this;
    // A call that halts upon an exit has no rule for that.
    const fired = way.at(-1)?.rule?.views && way.at(-1).rule;
    const earlier = fired ? way.slice(0, -1) : way;
    byId("rule-section").hidden = way.length === 0;
    byId("fired").hidden = !fired;
    if (fired) {
      const { views, effect, next } = fired;
      const pattern = views.patterns?.find((each) => machine.matches(each, view));
      const matched = pattern && machine.patternInWords(pattern);
      setText("guard", views.isNamed ? views.words : (matched ?? views.words));
      setText("pattern", views.isNamed && matched);
      setText("effect", effect?.words ?? (next.kind === "halt" ? "halt" : "nothing"));
      fill("next", next.name ? stateLink(next, way.at(-1).calls) : code(next.words));
    }
    byId("way-section").hidden = earlier.length === 0;
    setText("way-summary", `After ${counted(earlier.length, "rule")} without an action`);
    byId("way").replaceChildren(
      ...pagedList("passes", earlier, EARLIER_PASSES_SHOWN, (pass) => passLine(pass, view)),
    );
  }
}
