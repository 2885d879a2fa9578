// The header's account of the run, and the footer that moves through it.

import { byId, clamp, counted, grouped, onClick, setText } from "../page.js";

/** In tiles or steps a second. */
const SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000, 10000];
/** At the speed that is chosen at first, playing all tiles takes at most about this long. */
const PLAYING_SECONDS = 30;
/** A shorter wait shows no progress, which would only flicker. */
const PATIENCE_MILLISECONDS = 300;

export class Controls {
  /** `refresh` shows the player anew. */
  constructor(player, refresh) {
    this.player = player;
    const listen = (id, name, handle) =>
      byId(id).addEventListener(name, ({ target }) => {
        handle(target);
        refresh();
      });
    listen("play", "click", () => player.toggle());
    listen("back", "click", () => player.nudge(-1));
    listen("forwards", "click", () => player.nudge(1));
    listen("scrubber", "input", ({ valueAsNumber }) => player.goTo(player.stepAt(valueAsNumber)));
    listen("unit", "input", ({ value }) => Object.assign(player, { unit: value }));
    listen("target-back", "click", () => player.runToTarget(-1));
    listen("target-forwards", "click", () => player.runToTarget(1));
    listen("target-clear", "click", () => Object.assign(player, { target: null, note: "" }));
    listen("step-number", "change", (input) => {
      player.goTo(parseStep(input.value) ?? player.step);
      input.blur();
    });
    onClick("give-up", () => player.stop());
    byId("speed").append(...SPEEDS.map((value) => new Option(`${grouped(value)} a second`, value)));
  }

  get speed() {
    return Number(byId("speed").value);
  }

  changeSpeed(by) {
    byId("speed").selectedIndex = clamp(byId("speed").selectedIndex + by, 0, SPEEDS.length - 1);
  }

  chooseSpeed() {
    const { laid, world } = this.player.run;
    const tiles = Math.max(laid.steps.length, world.isHeap ? world.size : 0, 2 * PLAYING_SECONDS);
    byId("speed").value = SPEEDS.find((value) => value * PLAYING_SECONDS >= tiles) ?? SPEEDS.at(-1);
  }

  /** `computed` is the number of steps so far, for a run that has no outcome yet. */
  show(computed) {
    const { player } = this;
    const { job, target, run } = player;
    showOutcome(run, computed);
    Object.assign(byId("scrubber"), { max: player.lastPosition, value: player.position });
    byId("unit").value = player.unit;
    setText("play", player.isPlaying ? "Pause" : "Play");
    byId("target").hidden = !target;
    byId("target-hint").hidden = Boolean(target);
    setText("target-words", target?.words);
    const isWaiting = job.isRunning && performance.now() - job.startedAt > PATIENCE_MILLISECONDS;
    byId("give-up").hidden = !isWaiting;
    setText("status", isWaiting ? `${player.activity}, at step ${grouped(job.progress)} …` : player.note);
    document.body.ariaBusy = job.isRunning;
  }
}

/** Reads a step as the command line does: `654321`, `654,321` or `1e6`. Gives null for anything else. */
export function parseStep(text) {
  const digits = text?.trim().replace(/[,_ ](?=\d{3})/g, "");
  return /^\d+(e\d+)?$/i.test(digits) ? Math.min(Number(digits), Number.MAX_SAFE_INTEGER) : null;
}

function showOutcome({ outcome, world }, computed) {
  document.body.classList.toggle("failed", outcome?.isSuccess === false);
  setText("outcome", outcome?.name ?? "running");
  setText("answer", outcome?.answer && `answer: ${outcome.answer}`);
  byId("stop-run").hidden = Boolean(outcome);
  const steps = counted(outcome?.steps ?? computed, "step");
  const isCoating = outcome?.layer > 0 && world.machine.setting.task === "coat";
  const work = isCoating
    ? `${grouped(outcome.tiled)} of ${grouped(outcome.layer)} nodes tiled, with the depot, in`
    : `${counted(world.size, world.isHeap ? "tile" : "node")},`;
  setText("totals", `${work} ${steps}`);
}
