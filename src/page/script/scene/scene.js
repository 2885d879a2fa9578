// Turns the world after a step into faces and balls. The origin is the node on which the agent starts.

import { byOrder, mix, WHITE } from "../colours.js";
import { STRIDE } from "../run/sites.js";
import { levelOf } from "../run/world.js";
import { colourOfCell, EMPTY, kindOf, OBJECT, TILE } from "../view.js";
import { Batch } from "./renderer.js";

/** The agent shares its node with a tile, so it is drawn this far out from the object. */
const LIFT = 0.95;
const RADII = { agent: 0.62, load: 0.26, link: 0.42, mark: 0.36, trail: 0.17 };
/** In the plane, the agent is drawn smaller, so that the tile below it shows. */
const FLAT_AGENT_SIZE = 0.7;
/** Likewise its trail. */
const FLAT_TRAIL_SIZE = 0.5;
const BEADS_PER_STEP = 10;
/** Places of the trail are joined if they are at most an edge of the surface apart. */
const LONGEST_EDGE = 2;

export class Scene {
  faces = new Batch();
  /** The site of each face. */
  owners = [];
  balls = new Batch();
  /** This many of the first balls show through what hides them. */
  ghosts = 0;

  constructor(mostFaintMarks) {
    this.mostFaintMarks = mostFaintMarks;
  }

  setRun(run) {
    this.run = run;
    this.world = run.world;
    this.origin = run.world.sites.node(run.world.start);
  }

  point(site) {
    const [{ coordinates }, [x, y, z]] = [this.world.sites, this.origin];
    return [coordinates[3 * site] - x, coordinates[3 * site + 1] - y, coordinates[3 * site + 2] - z];
  }

  buildCells(look, { cells, step }) {
    Object.assign(this, { cells, isFlat: look.isFlat, tiles: this.run.tilesLaidBy(step) });
    this.filled = [];
    for (let site = 0; site < cells.length; site++) {
      if (cells[site] !== EMPTY && (look.object || cells[site] !== OBJECT)) this.filled.push(site);
    }
    this.faces.count = 0;
    this.owners.length = 0;
    if (look.isFlat) this.buildHexagons(look);
    else this.buildFaces(look);
  }

  /** `marks` lists pairs of a colour and its sites; `trail` the sites where the agent was, the latest last. */
  buildBalls({ palette }, { agent, carrying }, { marks, links, trail }) {
    const { balls, isFlat } = this;
    balls.count = 0;
    const place = this.lifted(agent);
    // Never so small that it is lost on a large object.
    const size = Math.max(isFlat ? FLAT_AGENT_SIZE : 1, Math.sqrt(this.world.nodes.length) / 60);
    balls.add(place, size * RADII.agent, palette.agent, 0.16);
    if (carrying) {
      const up = isFlat ? [1, 1, 1] : [0, 0, 1];
      const above = place.map((value, axis) => value + up[axis] * size * (RADII.agent + RADII.load));
      balls.add(above, size * RADII.load, palette.types[0], 0.25);
    }
    this.ghosts = balls.count;
    for (const [colour, sites] of marks) {
      for (const site of sites) balls.add(this.lifted(site), RADII.mark, colour, 0.25);
    }
    if (balls.count - this.ghosts <= this.mostFaintMarks) this.ghosts = balls.count;
    for (const site of links) balls.add(this.point(site), RADII.link, palette.link, 0.2);
    this.buildTrail(trail, palette.agent);
  }

  /** How far from the origin anything is drawn, at most. */
  get depth() {
    let most = 0;
    for (const { places, count } of [this.faces, this.balls]) {
      for (let at = 0; at < 4 * count; at++) if (at % 4 < 3) most = Math.max(most, Math.abs(places[at]));
    }
    return 2 * most + 4;
  }

  buildHexagons(look) {
    for (const site of this.filled) this.faces.add(this.point(site), 0, this.colourOf(site, look), 1);
    if (!look.grid) return;
    const around = new Set(this.filled.flatMap((site) => [...this.world.sites.neighbours(site)]));
    for (const point of [...around].filter((site) => !this.cells[site]).map((site) => this.point(site))) {
      // Half a step back, so that no outline hides a tile's edge.
      if (levelOf(point) === 0)
        this.faces.add(
          point.map((value) => value - 0.5),
          0,
          look.palette.object,
          0,
        );
    }
  }

  buildFaces(look) {
    const { filled, world } = this;
    const { sites, openFaces } = world;
    for (const site of filled) sites.link(site);
    const { around, count } = sites;
    const [solid, walls] = [new Uint8Array(count), new Uint8Array(count)];
    for (const site of filled) {
      solid[site] = 1;
      for (let side = 1; side <= 12; side++) walls[around[STRIDE * site + side]]++;
    }
    for (const site of filled) {
      const open = site < openFaces.length ? openFaces[site] : -1;
      let point = null;
      let colour = null;
      for (let direction = 0; direction < 12; direction++) {
        const outside = around[STRIDE * site + 1 + direction];
        if (solid[outside] || !((open >> direction) & 1)) continue;
        point ??= this.point(site);
        colour ??= this.colourOf(site, look);
        // Less light reaches a face in a hollow.
        this.faces.add(point, direction, colour, 1 - 0.035 * Math.max(walls[outside] - 2, 0));
        this.owners.push(site);
      }
    }
  }

  colourOf(site, { palette, colouring }) {
    const { ranks } = this.run;
    const cell = this.cells[site];
    if (kindOf(cell) !== TILE || colouring === "type") return colourOfCell(palette, cell);
    const rank = ranks.get(site) ?? Infinity;
    if (rank > this.tiles) return this.world.isHeap ? palette.object : palette.temporary;
    return byOrder(palette, rank / ranks.size);
  }

  buildTrail(trail, colour) {
    const places = trail.map((site) => this.lifted(site));
    for (const [index, place] of places.entries()) {
      const [from, to] = trail.slice(index, index + 2).map((site) => this.point(site));
      const isJoined = to && Math.hypot(...to.map((value, axis) => value - from[axis])) <= LONGEST_EDGE;
      for (let bead = 0; bead < (isJoined ? BEADS_PER_STEP : 1); bead++) {
        const share = bead / BEADS_PER_STEP;
        const freshness = (index + share + 1) / places.length;
        const radius =
          RADII.trail *
          (this.isFlat ? FLAT_TRAIL_SIZE : 1) *
          (0.4 + 0.6 * freshness) *
          (bead === 0 ? 1.5 : 1);
        this.balls.add(
          mix(place, places[index + 1] ?? place, share),
          radius,
          mix(WHITE, colour, 0.4 + 0.6 * freshness),
          0,
        );
      }
    }
  }

  /** The middle of an empty node, or a point on the outside of its tile. */
  lifted(site) {
    const { cells, world } = this;
    const point = this.point(site);
    if (!cells[site] || this.isFlat) return point;
    const neighbours = world.sites.neighbours(site);
    const isSupport = (_, side) => kindOf(cells[neighbours[side]]) === (world.isHeap ? TILE : OBJECT);
    const supports = world.sites.offsets.slice(1).filter(isSupport);
    const away = [0, 1, 2].map((axis) => supports.reduce((sum, vector) => sum - vector[axis], 0));
    const length = Math.hypot(...away);
    const outwards = length > 0 ? away.map((value) => value / length) : [0, 0, 1];
    return point.map((value, axis) => value + LIFT * outwards[axis]);
  }
}
