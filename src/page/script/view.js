// The 13 cells of a view, drawn as discs in three levels.

import { byType, css, inkOn } from "./colours.js";
import { element } from "./page.js";

/** A cell is a number: its kind in two bits, and its type above them. */
export const KINDS = ["empty", "object", "tile", "depot"];
export const [EMPTY, OBJECT, TILE, DEPOT] = KINDS.keys();
export const kindOf = (cell) => cell & 3;
export const typeOf = (cell) => cell >> 2;
export const hasType = (cell) => kindOf(cell) >= TILE;
export const cellOf = (kind, type) => (hasType(kind) ? kind | (type << 2) : kind);

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** The compass, scaled so that neighbours are one apart. Up is (1, 1, 1). */
const EAST = [2, -1, -1].map((value) => value / Math.sqrt(12));
const NORTH = [0, 0.5, -0.5];
/** A longer word does not fit into a disc. */
export const LONGEST_WORD = 7;
const LEVELS = ["below", "level", "above"];

/** The names and offsets of the cells, in the order of a view. */
export const cellsOfView = (directions) => [{ name: "HERE", vector: [0, 0, 0] }, ...directions];

export const colourOfCell = (palette, cell) =>
  kindOf(cell) === TILE ? byType(palette, typeOf(cell)) : palette[KINDS[kindOf(cell)]];

export class ViewDrawing {
  /** Each disc is an element with this tag. */
  constructor(directions, tag = "div") {
    const levels = LEVELS.map((name) => element("div", "level", name));
    this.root = element("div", "view", levels);
    this.cells = cellsOfView(directions).map(({ name, vector }) => {
      const disc = element(tag, "cell");
      disc.style.setProperty("--east", dot(vector, EAST));
      disc.style.setProperty("--north", dot(vector, NORTH));
      levels[1 + dot(vector, [1, 1, 1]) / 2].append(disc);
      return { name, disc };
    });
  }

  /** A disc always says in words what its colour means. */
  paint(index, words, colour, title) {
    const { name, disc } = this.cells[index];
    disc.textContent = `${name}\n${words}`;
    disc.title = title;
    disc.style.background = colour ? css(colour) : "";
    disc.style.color = colour ? css(inkOn(colour)) : "";
    return disc;
  }

  /** A disc gives a tile's type by its name if that fits, and else by its number. */
  showView(view, palette, types) {
    for (const [index, cell] of view.entries()) {
      const [kind, type] = [KINDS[kindOf(cell)], typeOf(cell)];
      const name = hasType(cell) && types.name(type);
      const fits = name && types.isEnum && name.length <= LONGEST_WORD;
      const parts = fits ? [kind === "depot" && kind, name] : [kind !== "empty" && kind, type];
      this.paint(
        index,
        parts.filter(Boolean).join("\n"),
        colourOfCell(palette, cell),
        name ? `${kind} of type ${name}` : kind,
      );
    }
  }

  /** Rings the cell that an effect goes to or works on. */
  showEffect(effect) {
    const actedOn = effect ? (effect.cell ?? 0) : -1;
    for (const [index, { disc }] of this.cells.entries()) disc.classList.toggle("acted", index === actedOn);
  }
}
