// A view whose cells the reader sets, and what a state does on it.

import { amend } from "../address.js";
import { Account } from "../debugger/account.js";
import { drawAccount } from "../debugger/telling.js";
import { element, grouped } from "../page.js";
import { typeControl } from "../types.js";
import { cellOf, hasType, KINDS, kindOf, OBJECT, typeOf, ViewDrawing } from "../view.js";
import { isState } from "./machine.js";
import { button, code, link, pagedList, passLine, placeOfState, quiet, targetLink } from "./parts.js";

const PASSES_SHOWN = 20;

export class ViewEditor {
  /** `written` is the view as the address gives it. What cannot be read there is empty. */
  constructor(state, calls, written, { machine, program, palette, directions }) {
    Object.assign(this, { state, calls, machine, program, palette });
    const numbers = written?.split(".").map(Number) ?? this.firstView();
    const isCell = (cell) => cell >= 0 && cell === cellOf(kindOf(cell), typeOf(cell) % machine.types.count);
    this.view = machine.cells.map((_, index) => (isCell(numbers[index]) ? numbers[index] : 0));
    this.drawing = new ViewDrawing(directions, "button");
    for (const [index, { disc }] of this.drawing.cells.entries()) {
      disc.addEventListener("click", () => {
        const cell = this.view[index];
        this.set(this.view.with(index, cellOf((kindOf(cell) + 1) % KINDS.length, typeOf(cell))));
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
    const floor = machine.cells.map(({ name }) => (name.startsWith("D") ? OBJECT : 0));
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
    amend(placeOfState(this.state, this.calls, view));
    if (!keepsControls) this.drawTypeControls();
    this.drawResult();
  }

  drawTypeControls() {
    const { types, cells } = this.machine;
    const typed = [...cells.keys()].filter((index) => types.count > 1 && hasType(this.view[index]));
    const rows = typed.map((index) => {
      const choose = (type, isAsChosen) =>
        this.set(this.view.with(index, cellOf(kindOf(this.view[index]), type)), isAsChosen);
      const { name } = cells[index];
      return element(
        "div",
        "",
        code(name),
        typeControl(types, name, () => typeOf(this.view[index]), choose),
      );
    });
    this.typeControls.replaceChildren(...rows);
  }

  drawResult() {
    const { machine, drawing } = this;
    const { passed, effect, action, owner, next, calls, view } = machine.decide(
      this.state,
      this.view,
      this.calls,
    );
    drawing.showView(this.view, this.palette, machine.types);
    drawing.showEffect(effect);
    const row = (term, ...value) => [element("dt", "", term), element("dd", term, value)];
    const target = () => targetLink(owner, next, calls, view ?? this.view);
    let outcome = row("action", `None after ${grouped(machine.setting.maxPasses)} rules.`);
    if (action) outcome = [row("action", code(action)), view && row("next", target())];
    else if (next)
      outcome = row("action", target(), next.kind === "exit" && quiet("The action is the caller's."));
    const goOn =
      action && isState(next) && link(placeOfState(next, calls, view), "go-on", "Go on from there");
    if (goOn) goOn.title = "With the view after the action. Cells that come into sight are empty.";
    const stories = machine.explored?.storiesOfView(this.state.id, this.view) ?? [];
    const accounts = stories.map((story, index) => {
      const account = new Account(
        machine.explored,
        story,
        index === 0 ? (action ?? next?.words) : "halt",
        false,
      );
      const heading = element("h2", "", index === 0 ? "In the program" : "Then, as the next step begins");
      return account.rows.length > 0 && [heading, drawAccount(account, this.program)];
    });
    this.result.replaceChildren(
      element("div", "outcome", element("dl", "", outcome), goOn),
      element("div", "way", accounts),
      element(
        "div",
        "way",
        element("h2", "", "In the table"),
        pagedList("passes", passed, PASSES_SHOWN, (pass) => passLine(pass, this.view)),
      ),
    );
  }
}
