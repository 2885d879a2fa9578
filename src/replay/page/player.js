// Moves through a timeline, by tiles or by steps.

import { clamp } from "./camera.js";
import { countUpTo } from "./timeline.js";

const TRAIL_LENGTHS = { tile: 14, step: 40 };

export class Player {
  unit = "tile";
  playing = false;
  /** The part of a stop that playing has covered beyond the current one. */
  progress = 0;

  constructor(timeline) {
    const { tileStops, stepFrames, lastFrame } = timeline;
    this.timeline = timeline;
    this.stopsBy = {
      tile: [...new Set([0, ...tileStops, lastFrame])],
      step: stepFrames[0] === 1 ? [0, ...stepFrames] : stepFrames,
    };
  }

  /** The frames at which the player can stand. */
  get stops() {
    return this.stopsBy[this.unit];
  }

  get position() {
    return countUpTo(this.stops, this.timeline.frame) - 1;
  }

  get isAtEnd() {
    return this.timeline.frame === this.stops.at(-1);
  }

  /** The agent's nodes at the latest stops. */
  get trail() {
    const end = this.position + 1;
    const frames = this.stops.slice(Math.max(end - TRAIL_LENGTHS[this.unit], 0), end);
    return frames.map((frame) => this.timeline.agents[frame]);
  }

  goTo(position) {
    this.timeline.seek(this.stops[clamp(position, 0, this.stops.length - 1)]);
  }

  /** One stop of `unit` back (-1) or forwards (1). Outside the recorded steps, it goes on by tiles. */
  nudge(sign, unit = this.unit) {
    const stops = this.stopsBy[unit];
    const { frame } = this.timeline;
    const next = sign > 0 ? stops[countUpTo(stops, frame)] : stops[countUpTo(stops, frame - 1) - 1];
    this.playing = false;
    if (next === undefined) return;
    this.timeline.seek(next);
    if (next < this.stops[0] || next > this.stops.at(-1)) this.unit = "tile";
  }

  setUnit(unit) {
    if (this.stopsBy[unit].length === 0) return;
    this.unit = unit;
    this.timeline.seek(clamp(this.timeline.frame, this.stops[0], this.stops.at(-1)));
  }

  toggle() {
    this.playing = !this.playing;
    if (this.playing && this.isAtEnd) this.goTo(0);
  }

  /** Plays on by a number of stops that need not be whole, and tells whether the frame changed. */
  advance(stops) {
    const whole = Math.floor(this.progress + stops);
    this.progress += stops - whole;
    if (whole === 0) return false;
    this.goTo(this.position + whole);
    this.playing = !this.isAtEnd;
    return true;
  }
}
