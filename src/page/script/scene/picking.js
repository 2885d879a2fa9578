// Finds what lies under the pointer.
//
// The result is `{ site, outside }`: the cell that shows there, and the empty site in front of it. In the
// plane only one of the two exists, and the other is null.

import { levelOf } from "../run/world.js";
import { dot } from "../view.js";

export function pick(scene, camera, point, directions) {
  return scene.isFlat ? pickHexagon(scene, point) : pickFace(scene, camera, point, directions);
}

function pickHexagon({ world, origin, cells }, point) {
  // The nodes of the plane are the integer points with x + y + z = 0.
  const inPlane = point.map((value) => value - levelOf(point) / 3);
  const node = inPlane.map(Math.round);
  const errors = node.map((value, axis) => Math.abs(value - inPlane[axis]));
  node[errors.indexOf(Math.max(...errors))] -= levelOf(node);
  const site = world.sites.see(...node.map((value, axis) => value + origin[axis]));
  return cells[site] ? { site, outside: null } : { site: null, outside: site };
}

/** The nearest of the faces that a ray through the point meets, or null. */
function pickFace({ faces, owners, world }, camera, point, directions) {
  const towards = camera.axes[2];
  const vectors = directions.map(({ vector }) => vector);
  let [best, nearest] = [null, -Infinity];
  for (let face = 0; face < faces.count; face++) {
    const direction = faces.places[4 * face + 3];
    const slope = dot(vectors[direction], towards);
    if (slope < 1e-9) continue;
    // A cell holds the offsets whose product with each direction is at most 1.
    const offset = point.map((value, axis) => value - faces.places[4 * face + axis]);
    const distance = (1 - dot(vectors[direction], offset)) / slope;
    if (distance <= nearest) continue;
    const hit = offset.map((value, axis) => value + distance * towards[axis]);
    if (vectors.every((vector) => dot(vector, hit) <= 1 + 1e-6)) {
      [best, nearest] = [
        { site: owners[face], outside: world.sites.neighbours(owners[face])[direction] },
        distance,
      ];
    }
  }
  return best;
}
