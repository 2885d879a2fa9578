// The program, with the number of states beside each line.

import { byId, counted, element, grouped } from "../../html/page.js";
import { code, link, quiet, tally, verdictBadge } from "./parts.js";

/** A comment, a text or a word. Splitting by it puts these at the odd positions. */
const TOKEN = /(#.*|"[^"]*"|[\p{L}\d_]+)/u;

const withoutLabel = (text) => text.slice(0, text.lastIndexOf("#")).trimEnd();

export class Program {
  constructor(machine, keywords) {
    this.machine = machine;
    this.keywords = new Set(keywords);
    const owners = [...machine.rows.values()].filter(({ areItsOwn }) => areItsOwn);
    this.most = owners.reduce((most, { states }) => Math.max(most, states.length), 1);
    this.tabs = new Map(machine.files.map((file) => [file, link({ file: file.name }, "", file.name)]));
    byId("files").append(...this.tabs.values());
  }

  highlighted(text) {
    return text.split(TOKEN).map((piece, index) => {
      const kind = index % 2 === 1 && this.kindOfToken(piece);
      return kind ? element("span", kind, piece) : piece;
    });
  }

  kindOfToken(token) {
    if (this.keywords.has(token)) return "keyword";
    if (token.startsWith("#")) return "comment";
    return /^["\d\p{Lu}]/u.test(token) && "constant";
  }

  /** A line outside the listing, with its place below it. */
  quote({ place, procedure }) {
    const row = this.machine.rows.get(place);
    return link(
      { line: place },
      "quote",
      element("code", "", this.highlighted((row.label ? withoutLabel(row.text) : row.text).trim())),
      element("code", "quiet", row.label && `${row.label}, `, place, procedure && ` in ${procedure}`),
    );
  }

  drawRow(row) {
    const { number, label, text, states, areItsOwn, isDead, verdict } = row;
    const count = areItsOwn
      ? tally(states.length, this.most)
      : quiet(states.length > 0 && `(${grouped(states.length)})`);
    // The label stands in the gutter, so its comment needs no room.
    const source = code(this.highlighted(label ? withoutLabel(text) : text));
    source.style.setProperty("--indent", text.length - text.trimStart().length);
    const parts = [
      element("span", "gutter", count, quiet(`${number}`), element("b", "", label?.replaceAll(", L", ","))),
      source,
      isDead && element("span", "badge", "dead"),
      verdictBadge(verdict),
    ];
    const className = isDead ? "row dead" : "row";
    if (states.length === 0 && !isDead) return element("div", className, parts);
    const title = areItsOwn
      ? counted(states.length, "state")
      : `The rules of ${counted(states.length, "state")} lead through it`;
    return Object.assign(link({ line: row.place }, className, parts), { title });
  }

  /** Shows a file, or that of the first of these places, which are a line and the calls around it. */
  show(places, file = this.machine.rows.get(places[0])?.file ?? this.file ?? this.machine.files[0]) {
    if (!file) return;
    if (file !== this.file) {
      this.file = file;
      this.drawn = new Map(file.rows.map((row) => [row.place, this.drawRow(row)]));
      const heading = element("div", "row", element("span", "gutter quiet", quiet("states"), quiet("line")));
      byId("listing").replaceChildren(heading, ...this.drawn.values());
      byId("listing").scrollTo(0, 0);
      for (const [other, tab] of this.tabs) tab.ariaCurrent = other === file ? "page" : null;
    }
    for (const [place, row] of this.drawn) {
      row.classList.toggle("current", place === places[0]);
      row.classList.toggle("caller", places.includes(place, 1));
    }
    const [row, frame] = [this.drawn.get(places[0]), byId("listing")].map((each) =>
      each?.getBoundingClientRect(),
    );
    if (row && (row.top < frame.top || row.bottom > frame.bottom)) {
      byId("listing").scrollBy(0, row.top - frame.top - frame.height / 3);
    }
  }

  /** The next line with states below (1) or above (-1) the current one. */
  neighbour(sign) {
    const rows = [...(this.drawn?.values() ?? [])].filter((row) => row.href || row.matches(".current"));
    return rows[rows.findIndex((row) => row.matches(".current")) + sign];
  }
}
