// Shows the place of the automaton that the address names: the certificate, a state, a line, a group or a search.

import { address } from "../address.js";
import { byId, element } from "../page.js";
import { drawFront } from "./front.js";
import { placeOfState } from "./parts.js";
import { drawSearch, findRow } from "./search.js";
import { drawGroup, drawLine } from "./selection.js";
import { drawState } from "./state.js";

/** The states that a diagram knows by one name: a family such as `EXTEND.2(d)`, or a node such as `LAP.a`. */
function statesCalled(name, { machine, pictures, groups }) {
  const family = /\(.*\p{Ll}.*\)$/u.test(name) ? machine.family(name) : [];
  const group = [...groups, ...(pictures[0]?.nodes ?? [])].find((each) => each.name === name);
  return family.length > 0 ? family : (group?.states ?? []).map((state) => machine.states[state]);
}

/** Each gives the parts of the place and the lines to mark, or nothing if there is no such name. */
const PLACES = {
  state(name, query, context) {
    const state = context.machine.byName.get(name);
    const family = state ? [] : statesCalled(name, context);
    if (family.length > 0) return drawGroup("state", name, family, query, context);
    return (
      state && { parts: drawState(state, query, context), places: state.lines.map(({ place }) => place) }
    );
  },
  line(name, query, context) {
    const row = findRow(context.machine, name);
    return row && { parts: drawLine(row, query, context), places: [row.place] };
  },
  procedure(name, query, context) {
    const states = context.machine.states.filter(({ procedures }) => procedures.includes(name));
    const exists = states.length > 0 || context.pictures.some(({ procedure }) => procedure === name);
    return exists && drawGroup("procedure", name, states, query, context);
  },
  phase(name, query, context) {
    const states = context.machine.states.filter(
      ({ lines }) => lines.find(({ phase }) => phase)?.phase === name,
    );
    return states.length > 0 && drawGroup("phase", name, states, query, context);
  },
  /** A box of a diagram that goes by a name alone. */
  group: (...request) =>
    ["line", "phase", "procedure", "state"].reduce((found, kind) => found || PLACES[kind](...request), null),
  search: (text, _, context) => ({ parts: drawSearch(text, context), places: [] }),
};

/** Whether the address names a place of the automaton. */
export const namesPlace = (query) => [...Object.keys(PLACES), "certificate"].some((key) => query.has(key));

export class Places {
  /** `context` has all that places are drawn from, and `navigate` shows the address anew. */
  constructor(context, navigate) {
    this.context = context;
    const [root, search] = [byId("place"), byId("search")];
    byId("start-link").href = address(placeOfState(context.machine.start));
    search.addEventListener("input", () => {
      // One search is one entry of the history, however many letters it has.
      const method = location.hash.startsWith("#search=") ? "replaceState" : "pushState";
      history[method](null, "", address({ search: search.value }));
      navigate();
    });
    search.addEventListener("keydown", ({ key }) => {
      if (key === "Enter" && search.value) root.querySelector("a")?.click();
      if (key === "ArrowDown") root.querySelector("a")?.focus();
      if (key === "Escape") search.blur();
    });
    // The browser restores the scrolling of the whole page only.
    root.addEventListener("click", () => history.replaceState({ scrolled: root.scrollTop }, ""));
  }

  /** Gives the name of the place, unless it is the certificate. */
  show(query) {
    const { context } = this;
    const { program } = context;
    const [root, search] = [byId("place"), byId("search")];
    const kind = Object.keys(PLACES).find((each) => query.has(each));
    const name = query.get(kind);
    const { parts, places = [] } = kind
      ? PLACES[kind](name, query, context) || {
          parts: drawSearch(name, context, `There is no ${kind} ${name}`),
        }
      : { parts: drawFront(context) };
    const focused = document.activeElement.name;
    root.replaceChildren(element("div", "", parts));
    program.show(places);
    if (kind !== "search") search.value = "";
    else if (document.activeElement !== search) search.value = name;

    // A menu that narrows a list keeps the focus. Otherwise the reader begins at the top.
    const menu = [...root.querySelectorAll("select[name]")].find((each) => each.name === focused);
    if (menu) menu.focus();
    else {
      root.scrollTo(0, history.state?.scrolled ?? 0);
      scrollTo(0, 0);
      if (kind !== "search" || document.activeElement !== search) root.focus({ preventScroll: true });
    }
    return name;
  }
}
