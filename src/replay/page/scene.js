// Turns the world at a frame into faces and balls.

import { byOrder, byType, mix, WHITE } from "../../html/colours.js";
import { kindOf, typeOf } from "../../html/view.js";
import { Batch } from "./renderer.js";

/** The agent shares its node with a tile, so it is drawn this far out from the object. */
const LIFT = 0.95;
const RADII = { agent: 0.62, load: 0.26, link: 0.42, mark: 0.36, trail: 0.17 };
/** In the plane, the agent is drawn smaller, so that the tile below it shows. */
const FLAT_AGENT_SIZE = 0.7;
const BEADS_PER_STEP = 8;
/** Places of the trail are joined if they are at most an edge of the surface apart. */
const LONGEST_EDGE = 2;

export class Scene {
  faces = new Batch();
  balls = new Batch();
  /** This many of the first balls show through what hides them. */
  ghosts = 0;

  constructor(timeline, { directions, mostFaintMarks, isFlat }) {
    const { nodes } = timeline;
    this.timeline = timeline;
    this.isFlat = isFlat;
    this.mostFaintMarks = mostFaintMarks;
    this.vectors = directions.map(({ vector }) => vector);
    const centre = [0, 1, 2].map((axis) => {
      const [low, high] = [Math.min, Math.max].map((pick) =>
        nodes.reduce((best, node) => pick(best, node[axis]), nodes[0][axis]),
      );
      return (low + high) / 2;
    });
    this.points = nodes.map((node) => node.map((value, axis) => value - centre[axis]));

    // Nodes that the recording does not list share one extra number, which is never solid.
    const numbers = new Map(nodes.map((node, number) => [node.join(), number]));
    this.neighbours = new Int32Array(12 * nodes.length);
    for (const [node, [x, y, z]] of nodes.entries()) {
      for (const [direction, [dx, dy, dz]] of this.vectors.entries()) {
        this.neighbours[12 * node + direction] = numbers.get(`${x + dx},${y + dy},${z + dz}`) ?? nodes.length;
      }
    }
    this.solid = new Uint8Array(nodes.length + 1);
    this.walls = new Uint8Array(nodes.length + 1);
  }

  /** `trail` lists the nodes where the agent was, the latest last. */
  build(look, trail) {
    if (this.isFlat) this.buildHexagons(look);
    else this.buildFaces(look);
    const { palette } = look;
    const { agent, carrying, links, marks } = this.timeline;
    this.balls.count = 0;
    const place = this.lifted(agent);
    // Never so small that it is lost on a large object.
    const size = Math.max(this.isFlat ? FLAT_AGENT_SIZE : 1, Math.sqrt(this.timeline.tileFrames.length) / 60);
    this.balls.add(place, size * RADII.agent, palette.agent, 0.16);
    if (carrying) {
      const up = this.isFlat ? [1, 1, 1] : [0, 0, 1];
      const above = place.map((value, axis) => value + up[axis] * size * (RADII.agent + RADII.load));
      this.balls.add(above, size * RADII.load, palette.types[0], 0.25);
    }
    this.ghosts = this.balls.count;
    for (const [flaw, nodes] of look.marks ? marks : []) {
      for (const node of nodes) this.balls.add(this.lifted(node), RADII.mark, palette[flaw], 0.25);
    }
    if (this.balls.count - this.ghosts <= this.mostFaintMarks) this.ghosts = this.balls.count;
    if (look.links)
      for (const node of links) this.balls.add(this.points[node], RADII.link, palette.link, 0.2);
    if (look.trail) this.buildTrail(trail, palette.agent);
  }

  buildHexagons(look) {
    const { cells, tiles } = this.timeline;
    this.faces.count = 0;
    for (const [node, cell] of cells.entries()) {
      if (cell !== 0) this.faces.add(this.points[node], 0, this.colourOf(node, look, tiles), 1);
    }
  }

  buildFaces(look) {
    const { cells, tiles, columns } = this.timeline;
    const { solid, walls, neighbours } = this;
    walls.fill(0);
    for (let node = 0; node < cells.length; node++) {
      solid[node] = node < columns.openFaces.length ? look.object : cells[node] !== 0;
      if (solid[node]) for (let side = 12 * node; side < 12 * node + 12; side++) walls[neighbours[side]]++;
    }
    walls[cells.length] = 0;

    this.faces.count = 0;
    for (let node = 0; node < cells.length; node++) {
      if (!solid[node]) continue;
      const colour = this.colourOf(node, look, tiles);
      const open = node < columns.openFaces.length ? columns.openFaces[node] : -1;
      for (let direction = 0; direction < 12; direction++) {
        const outside = neighbours[12 * node + direction];
        if (solid[outside] || !((open >> direction) & 1)) continue;
        // Less light reaches a face in a hollow.
        this.faces.add(this.points[node], direction, colour, 1 - 0.035 * Math.max(walls[outside] - 2, 0));
      }
    }
  }

  colourOf(node, { palette, colouring }, tiles) {
    const { cells, ranks, tileFrames, isHeap } = this.timeline;
    const kind = kindOf(cells[node]);
    if (kind !== "tile") return palette[kind];
    if (colouring === "type") return byType(palette, typeOf(cells[node]));
    if (ranks[node] > tiles) return isHeap ? palette.object : palette.temporary;
    return byOrder(palette, ranks[node] / tileFrames.length);
  }

  buildTrail(trail, colour) {
    const places = trail.map((node) => this.lifted(node));
    for (const [index, place] of places.entries()) {
      const [from, to] = [this.points[trail[index]], this.points[trail[index + 1]]];
      const isJoined = to && Math.hypot(...to.map((value, axis) => value - from[axis])) <= LONGEST_EDGE;
      for (let bead = 0; bead < (isJoined ? BEADS_PER_STEP : 1); bead++) {
        const share = bead / BEADS_PER_STEP;
        const freshness = (index + share + 1) / places.length;
        const radius = RADII.trail * (0.4 + 0.6 * freshness) * (bead === 0 ? 1.5 : 1);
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
  lifted(node) {
    const { cells, isHeap } = this.timeline;
    if (cells[node] === 0 || this.isFlat) return this.points[node];
    const supports = this.vectors.filter(
      (_, side) => kindOf(cells[this.neighbours[12 * node + side]]) === (isHeap ? "tile" : "object"),
    );
    const away = [0, 1, 2].map((axis) => supports.reduce((sum, vector) => sum - vector[axis], 0));
    const length = Math.hypot(...away);
    const outwards = length > 0 ? away.map((value) => value / length) : [0, 0, 1];
    return this.points[node].map((value, axis) => value + LIFT * outwards[axis]);
  }
}
