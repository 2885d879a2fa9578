// A parallel projection, as in the figures.

import { clamp } from "../page.js";
import { dot } from "../view.js";

/** The share of the canvas that the scene fills at first. */
const FILL = 0.9;
/** A plane has no round corners that would keep clear of the controls. */
const FLAT_FILL = 0.85;

export class Camera {
  centre = [0, 0, 0];
  /** How far the framed points extend from the centre: to the right, and upwards. */
  reach = [1, 1];
  /** No point of the scene is further from the origin. */
  depth = 1;

  /** The frame is two level axes and the one that points up. */
  setPose({ viewpoint, frame, isFlat }) {
    const [x, y, z] = frame.map((axis) => dot(axis, viewpoint));
    Object.assign(this, { frame, isFlat, magnification: 1, shift: [0, 0, 0] });
    this.azimuth = Math.hypot(x, y) < 1e-9 ? -Math.PI / 2 : Math.atan2(y, x);
    this.elevation = Math.atan2(z, Math.hypot(x, y));
  }

  /** Frames these points, with a border around them. */
  fit(points, border) {
    const { axes } = this;
    const spans = axes.map((axis) => {
      const along = points.map((point) => dot(axis, point));
      return [Math.min, Math.max].map((pick) => along.reduce((a, b) => pick(a, b)));
    });
    const middle = spans.map(([low, high]) => (low + high) / 2);
    this.centre = [0, 1, 2].map((coordinate) =>
      dot(
        middle,
        axes.map((axis) => axis[coordinate]),
      ),
    );
    this.reach = spans.map(([low, high]) => border + (high - low) / 2);
  }

  /** The point of the plane through the target that shows at a pixel of the canvas. */
  pointAt(x, y, width, height) {
    const [right, up] = this.axes;
    const scale = this.scale(width, height);
    const [across, down] = [(x - width / 2) / scale, (y - height / 2) / scale];
    return this.target.map((value, axis) => value + across * right[axis] - down * up[axis]);
  }

  /** The point in the middle of the canvas. */
  get target() {
    return this.centre.map((value, axis) => value + this.shift[axis]);
  }

  /** Right, up and towards the viewer. */
  get axes() {
    const [cos, sin] = [Math.cos(this.azimuth), Math.sin(this.azimuth)];
    const [level, rise] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    const inFrame = [
      [-sin, cos, 0],
      [-cos * rise, -sin * rise, level],
      [cos * level, sin * level, rise],
    ];
    const rows = [0, 1, 2].map((coordinate) => this.frame.map((axis) => axis[coordinate]));
    return inFrame.map((vector) => rows.map((row) => dot(row, vector)));
  }

  /** Pixels to one lattice coordinate. */
  scale(width, height) {
    const fill = this.isFlat ? FLAT_FILL : FILL;
    return (fill * this.magnification * Math.min(width / this.reach[0], height / this.reach[1])) / 2;
  }

  /** A plane keeps north up, and is panned instead. */
  orbit(right, down) {
    if (this.isFlat) return this.pan(right * this.reach[0], down * this.reach[0]);
    this.azimuth -= right;
    this.elevation = clamp(this.elevation + down, -Math.PI / 2, Math.PI / 2);
  }

  pan(right, down) {
    const [across, up] = this.axes;
    this.shift = this.shift.map((value, axis) => value - right * across[axis] + down * up[axis]);
  }

  zoom(factor) {
    this.magnification = clamp(this.magnification * factor, 0.2, Math.max(this.depth, 4));
  }
}
