// The program, with the number of states beside each line, and with marks on the lines of a step.

import { byId, counted, element, grouped, reveal } from "../page.js";
import { button, code, link, quiet, tally, verdictBadge } from "./parts.js";

/** A comment, a text or a word. Splitting by it puts these at the odd positions. */
const TOKEN = /(#.*|"[^"]*"|[\p{L}\d_]+)/u;

/** With more files, the tabs leave out the extension. */
const FILES_NAMED_IN_FULL = 3;

const withoutLabel = (text) => text.slice(0, text.lastIndexOf("#")).trimEnd();

export class Program {
  /** For each file that was shown, its elements by their place. */
  drawn = new Map();
  /** For each class that marks rows, the places that have it. */
  marks = {};
  /** The file that the reader has chosen. It stays in sight for as long as the steps pass it. */
  chosen = null;

  /** `onRow` gets a row that was clicked. */
  constructor(machine, keywords, onRow) {
    Object.assign(this, { machine, onRow, keywords: new Set(keywords) });
    const owners = [...machine.rows.values()].filter(({ areItsOwn }) => areItsOwn);
    this.most = owners.reduce((most, { states }) => Math.max(most, states.length), 1);
    const choose = (file) => {
      this.chosen = file;
      this.open(file);
      this.revealFirst(["acting", "caller", "passed", "current"]);
    };
    const nameOf = ({ name }) =>
      machine.files.length > FILES_NAMED_IN_FULL ? name.replace(/\.agent$/, "") : name;
    this.tabs = new Map(machine.files.map((file) => [file, button(nameOf(file), "", () => choose(file))]));
    byId("files").append(...this.tabs.values());
    this.open(machine.files[0]);
  }

  /** `names` has the offset of each name that leads to a declaration, with the place of that. */
  highlighted(text, names = []) {
    const declarations = new Map(names);
    let offset = 0;
    return text.split(TOKEN).map((piece, index) => {
      const kind = index % 2 === 1 && this.kindOfToken(piece);
      const declared = index % 2 === 1 && declarations.get(offset);
      offset += piece.length;
      if (this.machine.rows.has(declared)) return this.drawName(piece, kind || "", declared);
      return kind ? element("span", kind, piece) : piece;
    });
  }

  kindOfToken(token) {
    if (this.keywords.has(token)) return "keyword";
    if (token.startsWith("#")) return "comment";
    return /^["\d\p{Lu}]/u.test(token) && "constant";
  }

  /** A name scrolls the listing to its declaration, and leaves the rest of the page as it is. */
  drawName(name, kind, place) {
    const made = link({ line: place }, `declared ${kind}`, name);
    made.title = `Declared at ${place}: ${this.machine.rows.get(place).text.trim()}`;
    made.addEventListener("click", (event) => {
      event.preventDefault();
      this.visit(place);
    });
    return made;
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
    const { place, number, label, text, names, states, areItsOwn, isDead, verdict } = row;
    const count = areItsOwn ? tally(states.length, this.most) : quiet(`(${grouped(states.length)})`);
    const title = areItsOwn
      ? counted(states.length, "state")
      : `This line has no state of its own, and is carried out by ${counted(states.length, "other state")}`;
    const isActive = row.holdsStatement;
    // The label stands in the gutter, so its comment needs no room.
    const source = code(this.highlighted(label ? withoutLabel(text) : text, names));
    source.style.setProperty("--indent", text.length - text.trimStart().length);
    const gutter = element(
      "span",
      "gutter",
      states.length > 0
        ? Object.assign(link({ line: place }, "count", count), { title })
        : element("span", "count"),
      isActive ? button(`${number}`, "number", () => {}) : element("span", "number", `${number}`),
      element("b", "", label?.replaceAll(", L", ",")),
    );
    const badges = [isDead && element("span", "badge", "dead"), verdictBadge(verdict)];
    const made = element(
      "div",
      `row${isDead ? " dead" : ""}${isActive ? " active" : ""}`,
      gutter,
      source,
      badges,
    );
    // The button of its number brings a row within reach of the keyboard.
    made.addEventListener("click", ({ target }) => {
      if (isActive && !target.closest("a") && getSelection().isCollapsed) this.onRow(row);
    });
    return made;
  }

  open(file) {
    if (!file || file === this.file) return;
    if (!this.drawn.has(file)) {
      this.drawn.set(file, new Map(file.rows.map((row) => [row.place, this.drawRow(row)])));
      for (const [name, places] of Object.entries(this.marks)) this.mark(name, places);
    }
    this.file = file;
    const heading = element(
      "div",
      "row heading",
      element("span", "gutter quiet", element("span", "count", "states"), quiet("line")),
    );
    byId("listing").replaceChildren(element("div", "", heading, [...this.drawn.get(file).values()]));
    byId("listing").scrollTo(0, 0);
    for (const [other, tab] of this.tabs) tab.ariaCurrent = other === file ? "page" : null;
    reveal(byId("files"), this.tabs.get(file));
  }

  fileOf(place) {
    return this.machine.rows.get(place)?.file;
  }

  /** Gives a class to the rows at these places, and takes it from all others. */
  mark(name, places) {
    const drawnAt = (place) => this.drawn.get(this.fileOf(place))?.get(place);
    for (const place of this.marks[name] ?? []) drawnAt(place)?.classList.remove(name);
    for (const place of places) drawnAt(place)?.classList.add(name);
    this.marks[name] = places;
  }

  /** Scrolls to the first row of the open file that has one of these marks, which are tried in turn. */
  revealFirst(names) {
    const place = names
      .flatMap((name) => this.marks[name] ?? [])
      .find((each) => this.fileOf(each) === this.file);
    if (place) reveal(byId("listing"), this.drawn.get(this.file).get(place));
  }

  /** Shows the first of these places, which are a line and the calls around it. */
  show(places) {
    this.mark("current", places.slice(0, 1));
    this.mark("enclosing", places.slice(1));
    this.open(this.fileOf(places[0]));
    this.revealFirst(["current"]);
  }

  /** Shows a line that the reader has asked for, such as a declaration. */
  visit(place) {
    this.mark("visited", [place]);
    this.open(this.fileOf(place));
    this.revealFirst(["visited"]);
  }

  /** Marks the lines that a step passed, that of its action, and the calls around that. */
  markStep({ passed, acting, callers }) {
    this.mark("passed", passed);
    this.mark("acting", [acting]);
    this.mark("caller", callers);
    this.files = new Set([...passed, acting, ...callers].map((place) => this.fileOf(place)));
    for (const [file, tab] of this.tabs) tab.classList.toggle("passed", this.files.has(file));
  }

  /**
   * Scrolls to the step that is marked. With `showsAction` that opens the file of its action, and otherwise the
   * main file. But a file that the reader has chosen stays open if the step passes it.
   */
  follow(showsAction) {
    const usual = showsAction ? this.fileOf(this.marks.acting[0]) : this.machine.files[0];
    this.mark("visited", []);
    this.open(this.files.has(this.chosen) ? this.chosen : usual);
    this.revealFirst(["acting", "caller", "passed"]);
  }

  /** The next line with states below (1) or above (-1) the current one. */
  neighbour(sign) {
    const isCurrent = ({ place }) => place === this.marks.current?.[0];
    const rows = (this.file?.rows ?? []).filter(
      (row) => row.states.length > 0 || row.isDead || isCurrent(row),
    );
    return rows[rows.findIndex(isCurrent) + sign];
  }
}
