// Lets the mouse and fingers steer the camera, and tells a click from a drag.

const RADIANS_PER_PIXEL = 0.008;
/** A pointer that moves no further than so many pixels has clicked. */
const CLICK_SLACK = 5;

/** `clicked` gets the event of a click, and `hovered` that of a move without a button, or null on leaving. */
export function steer(camera, canvas, { moved, clicked, hovered }) {
  const pointers = new Map();
  let pressed = null;
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("pointerleave", () => hovered(null));
  canvas.addEventListener("pointerup", (event) => pressed && clicked(event));
  canvas.addEventListener("pointerdown", (event) => {
    pressed = pointers.size === 0 ? event : null;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(name, (event) => {
      pointers.delete(event.pointerId);
      pressed = null;
    });
  }
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return hovered(event);
    if (
      pressed &&
      Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) <= CLICK_SLACK
    )
      return;
    pressed = null;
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
