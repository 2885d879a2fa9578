// The triangulation of the layer, for the paper's links and for what a machine promises to coat.
// `object/surface.rs` defines the faces, and `object/holes.rs` the narrow holes.

import { EMPTY } from "../view.js";

const SIGNS = [1, -1];
const add = (a, b) => a.map((value, axis) => value + b[axis]);
const minus = (vector) => vector.map((value) => -value);
const unit = (axis, sign) => [0, 1, 2].map((other) => (other === axis % 3 ? sign : 0));
const isZero = (vector) => vector.every((value) => value === 0);

const surfaces = new WeakMap();

/** For each site of the layer, the edges of its ring as pairs of sites. An object with a narrow hole has none. */
export function surfaceOf(world) {
  if (!surfaces.has(world)) surfaces.set(world, hasNarrowHole(world) ? null : rings(world));
  return surfaces.get(world);
}

/** A link is an empty node whose ring has two or more stretches of empty nodes. Each stretch has two ends. */
export function linksOf(surface, cells) {
  const isEmpty = (site) => (cells[site] ?? EMPTY) === EMPTY;
  const ends = (edges) => edges.reduce((count, [a, b]) => count + (isEmpty(a) !== isEmpty(b)), 0);
  return [...surface.keys()].filter((site) => isEmpty(site) && ends(surface.get(site)) >= 4);
}

/** Why the machine does not promise to coat this object, if it does not. */
export function misfitOf(world) {
  const { holeWidth, maxGenus, maxDegree } = world.machine.setting.requires;
  if (world.isHeap || !(holeWidth || maxGenus !== null || maxDegree !== null)) return null;
  const surface = surfaceOf(world);
  if (!surface) return "it has a narrow hole";
  const degrees = [...surface.values()].map(({ length }) => length);
  const genus = (2 + degrees.reduce((a, b) => a + b) / 6 - surface.size) / 2;
  const degree = degrees.reduce((a, b) => Math.max(a, b));
  if (genus > (maxGenus ?? genus)) return `it has genus ${genus}, and the machine allows at most ${maxGenus}`;
  if (degree > (maxDegree ?? degree)) {
    return `its surface has degree ${degree}, and the machine allows at most ${maxDegree}`;
  }
  return null;
}

/** Whether two object nodes have a common neighbour, but neither touch nor have one in the object. */
function hasNarrowHole(world) {
  const directions = world.sites.offsets.slice(1);
  const twoSteps = new Map();
  for (const [index, first] of directions.entries()) {
    for (const offset of directions.map((second) => add(first, second))) {
      twoSteps.set(`${offset}`, {
        offset,
        halfway: (twoSteps.get(`${offset}`)?.halfway ?? 0) | (1 << index),
      });
    }
  }
  for (const near of world.sites.offsets) twoSteps.delete(`${near}`);
  const pairs = [...twoSteps.values()];
  return world.openFaces.some((open, site) =>
    pairs.some(
      ({ offset, halfway }) =>
        (open & halfway) === halfway && world.isObject(world.sites.find(...add(world.nodes[site], offset))),
    ),
  );
}

function rings(world) {
  const { sites } = world;
  const diagonals = [0, 1, 2].flatMap((axis) => SIGNS.map((sign) => unit(axis, 2 * sign)));
  const near = [...sites.offsets, ...diagonals];
  // A ring depends only on which of these nodes are object, and few such patterns occur.
  const known = new Map();
  const ring = (site) => {
    const [x, y, z] = sites.node(site);
    const at = (offset) => sites.find(x + offset[0], y + offset[1], z + offset[2]);
    const isObject = (offset) => world.isObject(at(offset));
    const pattern = near.reduce((bits, offset) => 2 * bits + isObject(offset), 0);
    if (!known.has(pattern)) known.set(pattern, facesAtOrigin(isObject));
    return [site, known.get(pattern).map((edge) => edge.map(at))];
  };
  return new Map([...world.layer].map(ring));
}

/** Each face as its other two corners. */
function facesAtOrigin(isObject) {
  const faces = [];
  for (const [x, y, z] of SIGNS.flatMap((x) => SIGNS.flatMap((y) => SIGNS.map((z) => [x, y, z])))) {
    const empty = [
      [x, y, 0],
      [x, 0, z],
      [0, y, z],
    ].filter((corner) => !isObject(corner));
    if (empty.length === 2) faces.push(empty);
  }
  for (const centre of [0, 1, 2].flatMap((axis) => SIGNS.map((sign) => unit(axis, sign)))) {
    const others = octahedronFaces((offset) => isObject(add(centre, offset))).map((face) =>
      face.map((offset) => add(centre, offset)).filter((corner) => !isZero(corner)),
    );
    faces.push(...others.filter(({ length }) => length === 2));
  }
  return faces;
}

/** Corners are given as offsets from the octahedron's centre. */
function octahedronFaces(isObject) {
  const solid = [0, 1, 2].map((axis) => SIGNS.map((sign) => unit(axis, sign)).filter(isObject));
  if (solid.some(({ length }) => length === 2)) return [];
  return [0, 1, 2].flatMap((axis) => {
    const [a, b, c] = [0, 1, 2].map((turn) => solid[(axis + turn) % 3][0]);
    const tips = SIGNS.map((sign) => unit(axis + 2, sign));
    if (a && !b && !c) return tips.map((tip) => [unit(axis + 1, 1), unit(axis + 1, -1), tip]);
    if (a && b && !c) return tips.map((tip) => [minus(a), minus(b), tip]);
    return a && b && c && axis === 0 ? [[a, b, c].map(minus)] : [];
  });
}
