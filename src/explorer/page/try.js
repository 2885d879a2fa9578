// A view whose cells the reader sets, and what a state does on it.

import { element } from "../../html/page.js";
import { hasType, KINDS, typeOf, ViewDrawing } from "../../html/view.js";
import { cellOf, isState } from "./machine.js";
import {
  address,
  button,
  code,
  link,
  pagedList,
  placeOfState,
  quiet,
  ruleLine,
  stateLink,
  targetLink,
} from "./parts.js";

const PASSES_SHOWN = 20;

export class ViewEditor {
  /** `written` is the view as the address gives it. What cannot be read there is empty. */
  constructor(state, calls, written, { machine, palette, directions }) {
    Object.assign(this, { state, calls, machine, palette });
    const numbers = written?.split(".").map(Number) ?? this.firstView();
    const isCell = (cell) => cell >= 0 && cell === cellOf(cell & 3, typeOf(cell) % machine.types.count);
    this.view = machine.cells.map((_, index) => (isCell(numbers[index]) ? numbers[index] : 0));
    this.drawing = new ViewDrawing(directions, "button");
    for (const [index, { disc }] of this.drawing.cells.entries()) {
      disc.addEventListener("click", () => {
        const cell = this.view[index];
        this.set(this.view.with(index, cellOf(((cell & 3) + 1) % KINDS.length, typeOf(cell))));
      });
    }
    this.typeControls = element("div", "types");
    this.result = element("div", "result");
    this.result.ariaLive = "polite";
    const clear = button("Clear", "more", () => this.set(this.view.map(() => 0)));
    this.root = element(
      "div",
      "editor",
      element("div", "", this.drawing.root, this.typeControls, clear),
      this.result,
    );
    this.drawTypeControls();
    this.drawResult();
  }

  /** A view on which the state acts, if one is at hand. On an empty one, a coating machine is mostly stuck. */
  firstView() {
    const { machine, state, calls } = this;
    const floor = machine.cells.map(({ name }) => (name.startsWith("D") ? KINDS.indexOf("object") : 0));
    const empty = floor.map(() => 0);
    const examples = state.rules
      .flatMap(({ views }) => views.patterns?.slice(0, 1) ?? [])
      .map((pattern) => machine.example(pattern));
    return [empty, floor, ...examples].find((view) => machine.decide(state, view, calls).action) ?? empty;
  }

  tryOut(view) {
    this.set(view);
    this.root.parentElement.scrollIntoView({ block: "nearest" });
  }

  /** The controls stay while one of them is in use, so that it keeps the focus. */
  set(view, keepsControls = false) {
    this.view = view;
    history.replaceState(history.state, "", address(placeOfState(this.state, this.calls, view)));
    if (!keepsControls) this.drawTypeControls();
    this.drawResult();
  }

  drawTypeControls() {
    const { types, cells } = this.machine;
    const typed = [...cells.keys()].filter((index) => types.count > 1 && hasType(this.view[index]));
    const rows = typed.map((index) => {
      const type = () => typeOf(this.view[index]);
      const control = (made, label, value, chosen) => {
        Object.assign(made, { value, ariaLabel: `${label} of ${cells[index].name}` });
        made.addEventListener("change", () => {
          const next = Math.min(Math.max(chosen(Math.trunc(made.value)), 0), types.count - 1);
          const isAsChosen = next === chosen(Number(made.value));
          this.set(this.view.with(index, cellOf(this.view[index] & 3, next)), isAsChosen);
        });
        return made;
      };
      const menus = () =>
        types.fields.map(({ name, values }, field) => {
          const options = values.map(
            (value, digit) => new Option(types.isEnum ? value : `${name}=${value}`, digit),
          );
          const chosen = (digit) => types.withDigit(type(), field, digit);
          return control(element("select", "", options), name, types.digit(type(), field), chosen);
        });
      const number = () => {
        const input = Object.assign(element("input", ""), { type: "number", min: 0, max: types.count - 1 });
        return control(input, "type", type(), (typed) => typed);
      };
      return element("div", "", code(cells[index].name), types.named >= types.count ? menus() : number());
    });
    this.typeControls.replaceChildren(...rows);
  }

  drawResult() {
    const { machine, drawing } = this;
    const { passed, action, owner, next, calls, view } = machine.decide(this.state, this.view, this.calls);
    drawing.showView(this.view, this.palette, (type) => machine.types.name(type));
    drawing.showAction(action);
    const drawPass = ({ state, calls, rule }) => [
      stateLink(state, calls, this.view),
      rule
        ? ruleLine(rule.views.words, rule.effect, rule.verdict, code(rule.next.name ?? rule.next.words))
        : element("div", "rule", code(`call ${state.entry.name}`)),
    ];
    const row = (term, ...value) => [element("dt", "", term), element("dd", term, value)];
    const target = () => targetLink(owner, next, calls, view ?? this.view);
    let outcome = row("action", "None after a million rules.");
    if (action) outcome = [row("action", code(action)), view && row("next", target())];
    else if (next) outcome = row("action", target(), next.isExit && quiet("The action is the caller's."));
    const goOn =
      action && isState(next) && link(placeOfState(next, calls, view), "go-on", "Go on from there");
    if (goOn) goOn.title = "With the view after the action. Cells that come into sight are empty.";
    this.result.replaceChildren(
      element("div", "outcome", element("dl", "", outcome), goOn),
      element("div", "way", pagedList("passes", passed, PASSES_SHOWN, drawPass)),
    );
  }
}
