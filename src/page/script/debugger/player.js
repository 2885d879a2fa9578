// Goes to the steps of a run: one by one, tile by tile, to a target, or playing.

import { Job } from "../jobs.js";
import { clamp, countUpTo } from "../page.js";
import { Cursor } from "../run/cursor.js";
import { TRAIL_LENGTH } from "../run/execution.js";

const TRAIL_LENGTHS = { tile: 14, step: 40 };
/** If the next step to play would take more steps to compute, playing shows one just after a checkpoint. */
const MOST_STEPS_IN_A_FRAME = 20_000;

const laysTile = ({ effect, end }) => effect?.verb === "place" && !end;

export class Player {
  unit = "tile";
  isPlaying = false;
  /** The step that is shown, or is being computed. */
  step = 0;
  /** The shown step as the table took it, and as the explored automaton did. The second is computed later. */
  moment = null;
  programMoment = null;
  target = null;
  /** What the job is doing while it runs. */
  activity = "";
  /** A message for the reader, such as that a search found nothing. */
  note = "";

  /** `onMoment` and `onProgramMoment` announce a new value of their field, and `onProgress` a slice of work. */
  constructor({ onMoment, onProgramMoment, onProgress }) {
    Object.assign(this, { onMoment, onProgramMoment });
    this.job = new Job(onProgress);
  }

  setRun(run) {
    Object.assign(this, { run, moment: null, programMoment: null, isPlaying: false });
    if (this.target?.site !== undefined) this.target = null;
    this.cursors = { table: new Cursor(run.table), program: run.program && new Cursor(run.program) };
    this.findStops();
  }

  /** Few tiles of a heap are laid for good before its end, so there each `place` counts as a tile. */
  findStops() {
    const { world, laid, outcome, last } = this.run;
    this.tileStops = world.isHeap || !outcome ? null : [...new Set([0, ...laid.steps, last])];
  }

  /** The steps at which the scrubber can stand, or null for all. */
  get stops() {
    return this.unit === "tile" ? this.tileStops : null;
  }

  get position() {
    return this.stops ? countUpTo(this.stops, this.step) - 1 : this.step;
  }

  get lastPosition() {
    return this.stops ? this.stops.length - 1 : this.run.lastKnown;
  }

  stepAt(position) {
    const within = clamp(Math.floor(position), 0, this.lastPosition);
    return this.stops?.[within] ?? within;
  }

  /** The agent's latest sites or, going by tiles, those of the latest tiles. */
  get trail() {
    const { run, moment } = this;
    if (!this.stops) return moment.trail.slice(-TRAIL_LENGTHS.step);
    const count = run.tilesLaidBy(moment.step);
    return run.laid.sites.slice(Math.max(count - TRAIL_LENGTHS.tile, 0), count);
  }

  goTo(step) {
    this.isPlaying = false;
    this.start(this.reach(step));
  }

  start(generator) {
    this.note = "";
    this.job.start(generator);
  }

  *reach(step) {
    const { table, program } = this.cursors;
    this.step = clamp(step, 0, this.run.last);
    this.activity = "Computing";
    yield* table.seek(this.step);
    this.step = table.execution.steps;
    [this.moment, this.programMoment] = [table.execution.moment, null];
    this.onMoment();
    if (program) yield* program.seek(this.step);
    this.programMoment = program?.execution.moment;
    this.onProgramMoment();
  }

  /** Gives up a long computation, and stays at the step that is shown. */
  stop() {
    this.isPlaying = false;
    this.job.stop();
    if (this.moment) this.step = this.moment.step;
    else this.goTo(0);
    this.onMoment();
  }

  /** One step or one tile back (-1) or forwards (1). */
  nudge(sign, unit = this.unit) {
    const { tileStops, step } = this;
    if (unit === "step") return this.goTo(step + sign);
    if (tileStops)
      return this.goTo(
        tileStops[countUpTo(tileStops, sign > 0 ? step : step - 1) - (sign > 0 ? 0 : 1)] ?? step,
      );
    this.isPlaying = false;
    this.start(this.reachPlacement(sign, 1));
  }

  /** Goes to the `count`th `place` from here, or to the end of the run if there are too few. */
  *reachPlacement(sign, count) {
    let left = count;
    const isWanted = (execution) => laysTile(execution) && (sign < 0 || --left === 0);
    const found = yield* this.find(this.cursors.table, sign, isWanted);
    yield* this.reach(found ?? (sign > 0 ? this.run.last : 0));
  }

  find(cursor, sign, isWanted) {
    this.activity = "Searching";
    return sign > 0 ? cursor.next(this.step, this.run.last, isWanted) : cursor.previous(this.step, isWanted);
  }

  /** Runs backwards (-1) or forwards (1) to the nearest step that passes the target. */
  runToTarget(sign) {
    if (!this.target) return;
    this.isPlaying = false;
    this.start(this.reachTarget(sign, this.target));
  }

  *reachTarget(sign, { on, isPassed, words }) {
    const found = yield* this.find(this.cursors[on], sign, isPassed);
    yield* this.reach(found ?? this.step);
    if (found === null) this.note = `No ${sign > 0 ? "later" : "earlier"} step passes ${words}.`;
  }

  toggle() {
    if (this.isPlaying) return this.goTo(this.step);
    if (this.step >= this.run.last) this.goTo(0);
    this.isPlaying = true;
    /** Where playing has come to. It need not be whole, and may be ahead of the step that is shown. */
    this.playhead = this.position;
    this.playedUnit = this.unit;
  }

  /** Plays on by a number of steps or tiles that need not be whole. */
  advance(count) {
    if (this.playedUnit !== this.unit) [this.playhead, this.playedUnit] = [this.position, this.unit];
    if (this.moment?.step !== this.step || (this.job.isRunning && this.activity === "Searching")) return;
    const before = Math.floor(this.playhead);
    this.playhead += count;
    const passed = Math.floor(this.playhead) - before;
    if (passed === 0) return;
    if (this.unit === "tile" && !this.stops) this.start(this.reachPlacement(1, passed));
    else
      this.start(this.reach(this.quickStepNear(this.stops ? this.stepAt(this.playhead) : before + passed)));
    if (this.step >= this.run.last) this.isPlaying = false;
  }

  quickStepNear(step) {
    const { table, last } = this.run;
    const quick = table.steps[table.before(step - TRAIL_LENGTH)] + TRAIL_LENGTH;
    const isFar = Math.min(step - quick, step - this.step) > MOST_STEPS_IN_A_FRAME;
    return isFar && quick > this.step && step < last ? quick : step;
  }
}
