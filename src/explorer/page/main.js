// Shows the place that the address names, so that links and the back button are the browser's own.

import { byId, element, setText, unpackData } from "../../html/page.js";
import { drawFront } from "./front.js";
import { Machine } from "./machine.js";
import { address, placeOfState } from "./parts.js";
import { Program } from "./program.js";
import { drawSearch, findRow } from "./search.js";
import { drawGroup, drawLine } from "./selection.js";
import { drawState } from "./state.js";

const data = await unpackData();
const machine = new Machine(data);
const program = new Program(machine, data.keywords);
const context = { machine, program, palette: data.palettes.colourBlind, directions: data.directions };
const [main, search] = [byId("place"), byId("search")];

/** Each gives the parts of the place and the lines to mark, or nothing if there is no such name. */
const PLACES = {
  state(name, query) {
    const state = machine.byName.get(name);
    const family = !state && /\(.*\p{Ll}.*\)$/u.test(name) ? machine.family(name) : [];
    if (family.length > 0) return drawGroup("state", name, family, query);
    return (
      state && { parts: drawState(state, query, context), places: state.lines.map(({ place }) => place) }
    );
  },
  line(name, query) {
    const row = findRow(machine, name);
    return row && { parts: drawLine(row, query, program), places: [row.place] };
  },
  procedure(name, query) {
    const states = machine.states.filter(({ procedures }) => procedures.includes(name));
    return states.length > 0 && drawGroup("procedure", name, states, query);
  },
  phase(name, query) {
    const states = machine.states.filter(({ lines }) => lines.find(({ phase }) => phase)?.phase === name);
    return states.length > 0 && drawGroup("phase", name, states, query);
  },
  /** A box of a diagram that goes by a name alone. */
  group: (name, query) =>
    PLACES.line(name, query) || PLACES.phase(name, query) || PLACES.procedure(name, query),
  search: (text) => ({ parts: drawSearch(text, context), places: [] }),
};

function show() {
  const query = new URLSearchParams(location.hash.slice(1));
  const file = machine.files.find(({ name }) => name === query.get("file"));
  // A narrow screen has room for the program or for a place, but not for both.
  document.body.classList.toggle("reading", Boolean(file));
  if (file) program.show([], file);
  if (file && main.querySelector("section")) return;

  const kind = Object.keys(PLACES).find((each) => query.has(each));
  const name = query.get(kind);
  const { parts, places = [] } = kind
    ? PLACES[kind](name, query) || { parts: drawSearch(name, context, `There is no ${kind} ${name}`) }
    : { parts: drawFront(data, context) };
  const focused = document.activeElement.name;
  main.replaceChildren(element("div", "", parts));
  program.show(places);
  if (program.file) byId("program-link").href = address({ file: program.file.name });
  document.title = kind ? `${name} in ${data.name}` : data.name;
  if (kind !== "search") search.value = "";
  else if (document.activeElement !== search) search.value = name;

  // A menu that narrows a list keeps the focus. Otherwise the reader begins at the top.
  const menu = [...main.querySelectorAll("select[name]")].find((each) => each.name === focused);
  if (menu) return menu.focus();
  main.scrollTo(0, history.state?.scrolled ?? 0);
  if (kind !== "search" || document.activeElement !== search) main.focus({ preventScroll: true });
}

const KEYS = {
  "/": () => search.select(),
  j: () => program.neighbour(1)?.click(),
  k: () => program.neighbour(-1)?.click(),
  g: () => main.querySelector(".go-on")?.click(),
};

document.addEventListener("keydown", (event) => {
  const isForBrowser =
    event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select");
  if (isForBrowser || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
});
search.addEventListener("input", () => {
  // One search is one entry of the history, however many letters it has.
  const method = location.hash.startsWith("#search=") ? "replaceState" : "pushState";
  history[method](null, "", address({ search: search.value }));
  show();
});
search.addEventListener("keydown", ({ key }) => {
  if (key === "Enter" && search.value) main.querySelector("a")?.click();
  if (key === "ArrowDown") main.querySelector("a")?.focus();
});
// The browser restores the scrolling of the whole page only.
main.addEventListener("click", () => history.replaceState({ scrolled: main.scrollTop }, ""));
addEventListener("hashchange", show);

setText("title", data.name);
byId("start-link").href = address(placeOfState(machine.start));
document.body.classList.toggle("without-program", machine.files.length === 0);
if (!location.hash && data.opening) history.replaceState(null, "", address(data.opening));
show();
