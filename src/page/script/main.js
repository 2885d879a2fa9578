// Puts the page together, and shows what its address names.

import { address, amend, currentQuery, following, onNavigation } from "./address.js";
import { Builder } from "./builder/builder.js";
import { Worlds } from "./builder/worlds.js";
import { Controls, parseStep } from "./debugger/controls.js";
import { Debugger } from "./debugger/debugger.js";
import { Player } from "./debugger/player.js";
import { StepLists } from "./debugger/steps.js";
import { lineTarget, nodeTarget } from "./debugger/targets.js";
import { Machine } from "./explorer/machine.js";
import { namesPlace, Places } from "./explorer/places.js";
import { Program } from "./explorer/program.js";
import { byId, onClick, setText, unpackData } from "./page.js";
import { Cursor } from "./run/cursor.js";
import { Run } from "./run/run.js";
import { Stage } from "./scene/stage.js";
import { bindShortcuts } from "./shortcuts.js";

/** The arrangements of the page. `style/layout.css` has a grid for each. */
const LAYOUTS = ["watch", "debug", "automaton", "build"];
/** A hidden tab gets no animation frames; it should not jump when it comes back. */
const LONGEST_TICK_SECONDS = 0.25;

const data = await unpackData();
const machine = new Machine(data);
const { pictures, directions } = data;

let layout = null;
let [isScheduled, lastTick] = [false, null];
/** `isStale` asks the next frame to show everything anew. `hasMoved` asks the listing to follow a new step. */
let [isStale, hasMoved] = [false, false];

const player = new Player({ onMoment: refresh, onProgramMoment, onProgress: schedule });
const controls = new Controls(player, refresh);
const program = new Program(machine, data.keywords, (row) => {
  if (layout === "automaton") location.assign(address({ line: row.place }));
  else inspector.aimAt(lineTarget(row, machine));
});
const stage = new Stage(data, { onPick, siteOf: (picked) => builder.siteOf(picked), onLook: refresh });
const inspector = new Debugger({ machine, program, pictures, directions, player, stage, refresh });
const worlds = new Worlds(Run.unpack(data, machine), { onRun, onProgress: schedule, onOutcome });
const builder = new Builder({ machine, argument: data.argument, worlds, player });
const steps = new StepLists(player);
const context = { ...data, machine, program, steps };
const places = new Places(context, showAddress);
const updateAddress = following(() => ({ world: player.run.inAddress, step: player.step }));

function onPick(picked, event) {
  if (layout === "build") return builder.click(picked, event);
  // The agent never enters the object, so a face of it stands for the node in front.
  const { world } = player.run;
  inspector.aimAt(
    nodeTarget(world.isObject(picked.site) ? picked.outside : (picked.site ?? picked.outside), world),
  );
}

function onRun(run, isNew) {
  player.setRun(run);
  stage.setRun(run, isNew);
  setText("title", worlds.plan ? `${data.name} on a built world` : data.title);
  controls.chooseSpeed();
  player.goTo(0);
}

function onProgramMoment() {
  hasMoved = true;
  schedule();
}

function onOutcome() {
  player.findStops();
  stage.setRun(player.run, false);
  controls.chooseSpeed();
  if (!player.isPlaying) player.goTo(player.step);
}

/** Shows the controls anew, with the next frame. */
function schedule() {
  if (!isScheduled) requestAnimationFrame(tick);
  isScheduled = true;
}

/** Shows the whole step anew, with the next frame. */
function refresh() {
  isStale = true;
  schedule();
}

function tick(now) {
  const seconds = Math.min((now - (lastTick ?? now)) / 1000, LONGEST_TICK_SECONDS);
  if (player.isPlaying) player.advance(seconds * controls.speed);
  lastTick = player.isPlaying ? now : null;
  isScheduled = false;
  controls.show(worlds.job.progress);
  if (isStale) {
    inspector.showWorld();
    if (layout === "build") builder.show();
    updateAddress();
  }
  // Beside the automaton, the listing stays at the lines of the place.
  if (isStale || hasMoved) inspector.showProgram(hasMoved && layout !== "automaton");
  [isStale, hasMoved] = [false, false];
  if (player.isPlaying) schedule();
}

/** Shows what the address names. An address without a step and without a world leaves the run as it is. */
function showAddress(query = currentQuery()) {
  const before = layout;
  layout = LAYOUTS.find((each) => each === query.get("show")) ?? (namesPlace(query) ? "automaton" : "watch");
  document.body.dataset.layout = layout;
  for (const tab of byId("layouts").children)
    tab.ariaCurrent = tab.hash === `#show=${layout}` ? "page" : null;
  stage.setBuilding(layout === "build");

  const namesRun = query.has("step") || query.has("world") || !player.run;
  const fault = namesRun && worlds.open(query.get("world"));
  if (layout !== before && (layout !== "automaton" || before === null))
    player.unit = layout === "watch" && !player.run.world.isHeap ? "tile" : "step";
  const isFirst = before === null && !worlds.plan;
  const step =
    parseStep(query.get("step")) ?? (layout === "build" ? 0 : isFirst ? data.firstStep : player.step);
  if (step !== player.step) player.goTo(step);
  player.note =
    fault ||
    (query.has("step") && parseStep(query.get("step")) === null ? `${query.get("step")} is no step.` : "");
  amend({ world: player.run.inAddress, step: player.step });

  steps.stop();
  context.palette = stage.palette;
  const name = layout === "automaton" ? places.show(query) : program.show([]);
  if (layout !== "automaton") byId("search").value = "";
  document.title = name ? `${name} in ${data.name}` : data.title;
  hasMoved = true;
  refresh();
}

onClick("stop-run", () => worlds.stop());
byId("colour-blind").addEventListener("input", () => layout === "automaton" && showAddress());
bindShortcuts({ player, controls, stage, program, builder, refresh });
document.body.classList.toggle("without-program", machine.files.length === 0);
if (!location.hash) history.replaceState(null, "", address(data.opening));
onNavigation(showAddress);

// For the browser's console, and for the tests.
globalThis.rhombot = { Machine, Run, Cursor, machine, player, stage, inspector };
