// Says what the colours of the scene mean.

import { byType, css } from "../colours.js";
import { byId, element, grouped } from "../page.js";
import { kindOf, TILE, typeOf } from "../view.js";

const MOST_TYPES_IN_LEGEND = 15;

/** `marks` has a `name` and a `colour` for each kind of ball. */
export function showLegend({ isHeap, machine }, cells, { palette, colouring }, marks) {
  const entry = (name, background, shape = "") => {
    const swatch = element("span", `swatch ${shape}`);
    swatch.style.background = background;
    return element("li", "", swatch, name);
  };
  const entries = isHeap ? [] : [entry("object", css(palette.object)), entry("depot", css(palette.depot))];
  entries.push(entry("agent", css(palette.agent), "ball"));
  entries.push(...marks.map(({ name, colour }) => entry(name, css(colour), "ball")));
  if (colouring === "order") {
    entries.push(entry("first to last tile", `linear-gradient(90deg, ${palette.order.map(css)})`, "ramp"));
    entries.push(
      isHeap
        ? entry("not laid for good", css(palette.object))
        : entry("taken back later", css(palette.temporary)),
    );
  } else {
    const types = [...new Set(cells.filter((cell) => kindOf(cell) === TILE).map(typeOf))].sort(
      (a, b) => a - b,
    );
    const listed = types.slice(0, MOST_TYPES_IN_LEGEND);
    const name = (type, index) =>
      `${machine.types.named === 0 && index === 0 ? "type " : ""}${machine.types.name(type)}`;
    entries.push(...listed.map((type, index) => entry(name(type, index), css(byType(palette, type)))));
    const more = types.length - listed.length;
    if (more > 0) entries.push(element("li", "quiet", `and ${grouped(more)} more; colours repeat`));
  }
  byId("legend").replaceChildren(...entries);
}
