// A parallel projection, as in the figures.

import { dot } from "../../html/view.js";

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Room for the cells around the outermost nodes, and for the agent on top of them. */
const BORDER = 2;
const FLAT_BORDER = 1.2;
/** The share of the canvas that the scene fills at first. */
const FILL = 0.9;
/** A plane has no round corners that would keep clear of the controls. */
const FLAT_FILL = 0.85;

export class Camera {
  /** The frame is two level axes and the one that points up. The points lie around the origin. */
  constructor({ viewpoint, frame, isFlat }, points) {
    this.isFlat = isFlat;
    this.viewpoint = viewpoint;
    this.frame = frame;
    this.points = points;
    this.radius = BORDER + points.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0);
    this.reset();
  }

  reset() {
    const [x, y, z] = this.frame.map((axis) => dot(axis, this.viewpoint));
    this.azimuth = x === 0 && y === 0 ? -Math.PI / 2 : Math.atan2(y, x);
    this.elevation = Math.atan2(z, Math.hypot(x, y));
    this.magnification = 1;
    this.centre = [0, 0, 0];
    this.shift = [0, 0, 0];
    this.reach = this.axes.map(
      (axis) => BORDER + this.points.reduce((most, point) => Math.max(most, Math.abs(dot(axis, point))), 0),
    );
  }

  /** Frames the first so many points of a plane. A heap may end much longer than it began. */
  fit(count) {
    const spans = this.axes.map((axis) => {
      const along = this.points.slice(0, count).map((point) => dot(axis, point));
      return [Math.min, Math.max].map((pick) => along.reduce((a, b) => pick(a, b)));
    });
    const middle = spans.map(([low, high]) => (low + high) / 2);
    this.centre = [0, 1, 2].map((coordinate) =>
      dot(
        middle,
        this.axes.map((axis) => axis[coordinate]),
      ),
    );
    this.reach = spans.map(([low, high]) => FLAT_BORDER + (high - low) / 2);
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
    this.magnification = clamp(this.magnification * factor, 0.2, this.radius);
  }
}

/** Lets the mouse and fingers steer the camera. */
export function steer(camera, canvas, moved) {
  const RADIANS_PER_PIXEL = 0.008;
  const pointers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
  }
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const [right, down] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const other = [...pointers.values()].find((pointer) => pointer !== before);
    if (other) {
      const gap = (pointer) =>
        1 + Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY);
      camera.zoom(gap(event) / gap(before));
    }
    if (other || camera.isFlat || event.shiftKey || event.buttons > 1) {
      const scale = camera.scale(canvas.clientWidth, canvas.clientHeight) * pointers.size;
      camera.pan(right / scale, down / scale);
    } else {
      camera.orbit(right * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL);
    }
    pointers.set(event.pointerId, event);
    moved();
  });
  const onWheel = (event) => {
    event.preventDefault();
    camera.zoom(Math.exp(-event.deltaY / 600));
    moved();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
