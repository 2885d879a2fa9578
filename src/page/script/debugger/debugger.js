// Shows the player's step everywhere: in the world, the panel, the program and the diagram.

import { quiet } from "../explorer/parts.js";
import { byId } from "../page.js";
import { Account } from "./account.js";
import { DiagramPane } from "./diagram.js";
import { Panel } from "./panel.js";
import { lineTarget, statesTarget } from "./targets.js";
import { drawAccount } from "./telling.js";

export class Debugger {
  constructor({ machine, program, pictures, directions, player, stage, refresh }) {
    Object.assign(this, { machine, program, player, stage, refresh });
    byId("unfold").parentElement.hidden = !machine.explored;
    byId("unfold").addEventListener("input", refresh);
    this.panel = new Panel(machine, directions);
    this.diagram = new DiagramPane(pictures, { onNode: (node) => this.aimAtNode(node), onChoice: refresh });
  }

  /** Chooses the target to run to. Choosing it again drops it. */
  aimAt(target) {
    const { player } = this;
    Object.assign(player, { target: player.target?.words === target.words ? null : target, note: "" });
    this.refresh();
  }

  aimAtNode({ place, states }) {
    const { machine } = this;
    const row = machine.rows.get(place?.line);
    if (row) this.aimAt(lineTarget(row, machine));
    else if (states.length > 0) {
      const members = states.map((state) => machine.states[state]);
      this.aimAt(statesTarget(Object.values(place ?? {})[0] ?? members[0].name, members, machine));
    }
  }

  /** Shows what the table did in the step. */
  showWorld() {
    const { machine, player, stage } = this;
    const { run, moment, target } = player;
    if (!moment) return;
    stage.show(moment, player.trail, target?.site ?? null);
    this.panel.show(run, moment, machine.way(moment), stage.palette);
  }

  /** Shows what the program did in the step, which may be known only a little later. */
  showProgram(followsStep) {
    const { machine, program, player } = this;
    const { moment, programMoment, target } = player;
    if (!moment) return;
    program.mark("aimed", [target?.place]);
    // The account of the step before stays, faintly, until the explored automaton has caught up.
    const isBehind = Boolean(machine.explored) && !programMoment;
    byId("account").classList.toggle("behind", isBehind);
    if (isBehind && !player.job.isRunning)
      byId("account").replaceChildren(quiet("Stopped before it was computed."));
    if (isBehind) return;
    this.showAccount();
    const isDebugging = document.body.dataset.layout === "debug";
    if (followsStep && !(isDebugging && player.isPlaying)) program.follow(isDebugging);
  }

  /** Tells the step, and marks it in the listing and the diagram. */
  showAccount() {
    const { machine, program } = this;
    const { moment, programMoment } = this.player;
    const way = machine.way(moment);
    const around = [machine.automaton.owners[moment.rule], ...moment.calls.toReversed()];
    const told = machine.explored ? this.tellByProgram(programMoment) : this.tellByTable(moment, way, around);
    const [acting, ...callers] = told.lines.map(({ place }) => place);
    byId("account").replaceChildren(...told.parts);
    byId("account-section").hidden = machine.files.length === 0;
    program.markStep({ passed: told.passed.map(({ place }) => place), acting, callers });
    if (byId("diagram-frame").offsetParent) {
      this.diagram.show({
        passed: { states: new Set(way.map(({ state }) => state.id)), statements: told.passedBoxes },
        current: { states: new Set(around), statements: told.currentBoxes },
        procedure: told.lines[0]?.procedure,
      });
    }
  }

  /** Gives the account's elements as `parts`, the lines that were `passed`, and the `lines` where the step ended. */
  tellByProgram(moment) {
    const { explored, setting } = this.machine;
    const { step, effect, view, end, passed } = moment;
    const fault = end?.objection ? `, which fails: ${setting.objections[end.objection]}` : "";
    const story = explored.storyOfStep(moment);
    const action = effect && this.machine.actionInWords(effect, view) + fault;
    const account = new Account(explored, story, action, byId("unfold").checked);
    const statements = explored.statementsOf(story.events);
    const looks = [...new Set(passed)].flatMap((pass) => explored.linesOfLook(pass).slice(0, 1));
    const boxes = (sites) => new Set(sites.map(({ box }) => box));
    return {
      parts: step > 0 ? drawAccount(account, this.program) : [quiet("Nothing has happened yet.")],
      passed: [...statements.map(({ line }) => line), ...looks],
      lines: account.ending.map(({ line }) => line),
      passedBoxes: boxes(statements),
      currentBoxes: boxes(account.ending),
    };
  }

  /** A stored table knows only the lines on which its states look. */
  tellByTable({ end }, way, around) {
    const own = around.flatMap((state) => this.machine.states[state].lines);
    const lines = end?.place ? [{ place: end.place }, ...own] : own;
    const passed = way.flatMap(({ state }) => state.lines.slice(0, 1));
    return { parts: lines.map((line) => this.program.quote(line)), passed, lines };
  }
}
