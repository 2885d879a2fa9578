// Changes the world by clicks, says what the machine does in it, and saves it.

import { address, placeOfStep } from "../address.js";
import { byId, download, element, grouped, onClick, sentence, setText } from "../page.js";
import { misfitOf } from "../run/surface.js";
import { typeControl } from "../types.js";
import { MOST_NODES_IN_ADDRESS, Plan } from "./plan.js";

/** Each click makes the world anew, which takes too long with more nodes. */
const MOST_NODES = 10_000;
const SAVED_NAME = "world.csv";

/** A word as a POSIX shell needs it. */
const quoted = (word) =>
  /^[\w.,:=@+][\w.,:=@+-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export class Builder {
  /** The type that a tile of a heap gets. */
  type = 0;
  /** The plans before each edit. */
  earlier = [];

  /** `argument` names the machine on the command line. */
  constructor({ machine, argument, worlds, player }) {
    Object.assign(this, { machine, argument, worlds, player });
    const { startsFromHeap: isHeap } = machine.setting;
    const hasTypes = isHeap && machine.types.count > 1;
    for (const id of ["tool-type", "type-choice"]) byId(id).closest("label, p").hidden = !hasTypes;
    setText("start-words", isHeap ? "Start" : "Depot");
    const drawTypeControl = () => {
      const choose = (type, isAsChosen) => {
        this.type = type;
        if (!isAsChosen) drawTypeControl();
      };
      byId("type-choice").replaceChildren(
        ...typeControl(machine.types, "new tiles", () => this.type, choose),
      );
    };
    drawTypeControl();
    onClick("dimensions", () => byId("flat").click());
    onClick("undo", () => this.undo());
    onClick("clear", () => this.apply(new Plan([[0, 0, 0, 0]], null, machine), true));
    onClick("restore", () => this.apply(null, true));
    onClick("save", () =>
      download(SAVED_NAME, URL.createObjectURL(new Blob([this.plan.toList()], { type: "text/csv" }))),
    );
  }

  get tool() {
    return document.querySelector("[name=tool]:checked").value;
  }

  get isEditable() {
    return this.player.run.world.size <= MOST_NODES;
  }

  get plan() {
    return this.worlds.plan ?? Plan.of(this.player.run.world);
  }

  /** The site that a tool would act on, or null. */
  siteOf({ site, outside }, tool = this.tool) {
    const { world } = this.player.run;
    if (!this.isEditable || this.player.step > 0) return null;
    const isDepot = !world.isHeap && site === world.start;
    if (tool === "add") return isDepot ? site : outside;
    if (tool === "start" && !world.isHeap) return outside;
    return isDepot ? null : site;
  }

  /** The right button always removes. After the start of the run, a click only goes back to it. */
  click(picked, event) {
    const tool = event.button === 2 ? "remove" : this.tool;
    const site = this.siteOf(picked, tool);
    if (site === null) return this.player.goTo(0);
    const [{ plan }, node] = [this, this.player.run.world.sites.node(site)];
    const edit = { remove: () => plan.without(node), start: () => plan.startingOn(node) }[tool];
    const edited = edit?.() ?? plan.withNode(node, this.type);
    if (edited !== plan) this.apply(edited);
  }

  /** Null stands for the world that the page was written with. */
  apply(plan, isNew = false) {
    this.earlier.push(this.worlds.plan);
    this.worlds.enter(plan, isNew);
  }

  undo() {
    if (this.earlier.length > 0) this.worlds.enter(this.earlier.pop(), true);
  }

  show() {
    const { run } = this.player;
    const { world, outcome } = run;
    byId("undo").disabled = this.earlier.length === 0;
    byId("restore").disabled = !this.worlds.plan;
    byId("dimensions").hidden = byId("flat").parentElement.hidden;
    setText("dimensions", byId("flat").checked ? "In space" : "In the plane");
    byId("saving").hidden = !this.isEditable;
    const tooLarge = `This world has more than ${grouped(MOST_NODES)} nodes, which is too many to change here. Clear it to build a new one.`;
    setText(
      "build-hint",
      !this.isEditable
        ? tooLarge
        : this.player.step > 0 &&
            "A click goes back to the start of the run, where the world can be changed.",
    );
    setText(
      "build-outcome",
      outcome
        ? sentence(outcome.reason) + (outcome.answer ? ` Its answer is ${outcome.answer}.` : "")
        : "The machine is still running.",
    );
    byId("build-links").hidden = !outcome || run.last === 0;
    byId("build-watch").href = address({ ...placeOfStep(run, 0), show: "watch" });
    byId("build-end").href = address(placeOfStep(run, run.lastKnown));
    if (!this.isEditable) return;

    const misfit = !outcome?.flaws && misfitOf(world);
    setText(
      "build-misfit",
      misfit && `The machine does not promise to ${this.machine.setting.toDo} this object: ${misfit}.`,
    );
    const start = `--${world.isHeap ? "start" : "depot"}=${world.sites.node(world.start)}`;
    const limit = outcome?.name === "stopped" && `--max-steps=${outcome.steps}`;
    const words = ["rhombot run", quoted(this.argument), SAVED_NAME, start, misfit && "--force", limit];
    byId("command").replaceChildren(
      ...words
        .filter(Boolean)
        .flatMap((word) => [" ", element("span", "", word)])
        .slice(1),
    );
    const isSmall = world.size <= MOST_NODES_IN_ADDRESS;
    setText(
      "build-address",
      isSmall
        ? "The address of this page holds the world too."
        : `The address of this page holds a world of at most ${MOST_NODES_IN_ADDRESS} nodes, so save this one.`,
    );
  }
}
