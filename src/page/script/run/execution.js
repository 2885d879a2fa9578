// A run under way, one step at a time. The actions are those of `world/mod.rs`.

import { grown } from "../page.js";
import { cellOf, DEPOT, EMPTY, kindOf, OBJECT, TILE, typeOf } from "../view.js";
import { Control } from "./control.js";
import { STRIDE } from "./sites.js";

/** How many of the agent's latest sites are remembered. It is a power of two. */
export const TRAIL_LENGTH = 64;

const HALT = { verb: "halt", words: "halt", answer: null };

export class Execution {
  /** A step that fails counts here, so that it can be shown like any other. */
  steps = 0;
  /** Once the run is over: `{ kind }` with "halted", "stuck", "passes", or "refused" and an `objection`. */
  end = null;
  /** Of the latest step: its effect, the site on which it began, and the cell that was there. */
  effect = null;
  from = 0;
  cellBefore = 0;
  trail = new Int32Array(TRAIL_LENGTH);

  constructor(world, automaton) {
    const { setting, types } = world.machine;
    this.world = world;
    this.sites = world.sites;
    this.types = types;
    this.maxSites = setting.maxSites;
    this.control = new Control(automaton, setting);
    this.cells = world.cells.slice();
    this.agent = world.start;
    this.trail.fill(world.start);
    this.carrying = setting.startsCarrying;
  }

  /** The configuration without its cells, in the form of a checkpoint. */
  save() {
    const { steps: step, agent, carrying, control } = this;
    return { step, agent, carrying, rule: control.rule, calls: control.calls };
  }

  restore({ step, agent, carrying, rule, calls }, cells) {
    Object.assign(this, { steps: step, agent, carrying, end: null, effect: null, from: agent });
    this.cells = grown(cells, this.sites.capacity);
    this.cellBefore = cells[agent];
    this.trail.fill(agent);
    this.control.restore({ rule, calls });
  }

  step() {
    const { sites, control, agent } = this;
    const first = sites.link(agent);
    if (this.cells.length < sites.capacity) this.cells = grown(this.cells, sites.capacity);
    this.from = agent;
    this.cellBefore = this.cells[agent];
    this.effect = control.decide(this.cells, sites.around, first);
    if (this.effect === null) this.endWithoutEffect();
    else {
      const objection = this.act(this.effect);
      if (objection !== null) this.end = { kind: "refused", objection };
    }
    this.trail[++this.steps & (TRAIL_LENGTH - 1)] = this.agent;
  }

  endWithoutEffect() {
    const { next, automaton, passCount, maxPasses } = this.control;
    const { kind, place } = passCount < maxPasses ? automaton.ends[~next] : { kind: "passes" };
    if (kind === "halt") this.effect = HALT;
    this.end = { kind: kind === "halt" ? "halted" : kind, place };
  }

  /** Carries out an effect, or changes nothing and names the objection. */
  act(effect) {
    const { cells, agent } = this;
    const kind = kindOf(cells[agent]);
    switch (effect.verb) {
      case "move": {
        const site = this.sites.around[STRIDE * agent + effect.cell];
        if (cells[site] === OBJECT) return "intoObject";
        if (!this.world.isWithinLeash(site)) return "leash";
        if (this.sites.count >= this.maxSites) return "tooManyNodes";
        this.agent = site;
        return null;
      }
      case "take":
        if (kind === EMPTY) return "noTile";
        if (this.carrying) return "fullHands";
        if (kind !== DEPOT) cells[agent] = EMPTY;
        this.carrying = true;
        return null;
      case "place":
        if (!this.carrying) return "emptyHands";
        if (kind !== EMPTY) return "occupied";
        if (effect.set >= this.types.count) return "unknownType";
        cells[agent] = cellOf(TILE, effect.set);
        this.carrying = false;
        return null;
      case "retype": {
        const type = this.types.changed(typeOf(cells[agent]), effect);
        if (kind === EMPTY) return "noTile";
        if (type >= this.types.count) return "unknownType";
        cells[agent] = cellOf(kind, type);
        return null;
      }
      default:
        this.end = { kind: "halted" };
        return null;
    }
  }

  /** What the agent saw before the latest step. At the start, what it sees. */
  get view() {
    const around = [...this.sites.neighbours(this.from)].map((site) => this.cells[site] ?? EMPTY);
    return [this.cellBefore, ...around];
  }

  /** A copy of all that there is to show of the latest step. */
  get moment() {
    const { steps: step, agent, carrying, from, effect, end, view, control } = this;
    const { rule, previous, passed, calls } = control;
    const length = Math.min(step + 1, TRAIL_LENGTH);
    const trail = Array.from(
      { length },
      (_, at) => this.trail[(step + 1 - length + at) & (TRAIL_LENGTH - 1)],
    );
    const cells = this.cells.slice(0, this.sites.count);
    return { step, agent, carrying, from, effect, end, view, rule, previous, passed, calls, trail, cells };
  }
}
