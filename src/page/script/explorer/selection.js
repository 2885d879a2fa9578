// Some states, such as those of a line: where they come from, and a list that can be narrowed.

import { address } from "../address.js";
import { lineTarget, statesTarget } from "../debugger/targets.js";
import { counted, element, grouped, sentence } from "../page.js";
import { drawLinkedPicture } from "../pictures.js";
import { calledBy } from "./machine.js";
import { link, pagedList, quiet, section, stateList, tally, verdictBadge } from "./parts.js";

/** A call with a smaller share of the states is left out of the tree of calls. */
const LEAST_SHARE = 0.09;
const STATES_SHOWN = 12;
const PROCEDURES_SHOWN = 10;

const bySize = (groups) => [...groups].sort(([, a], [, b]) => b.length - a.length);

/** One row for each group of states, as a link. */
const tallyRow = (place, name, count, most, depth = 0) =>
  link(place, "tallied", tally(count, most), element("code", "", `${"  ".repeat(depth)}${name}`));

/** Counts states by the procedure of their own line. */
export function procedureList(states) {
  const groups = bySize(Map.groupBy(states, ({ procedures }) => procedures[0]));
  const draw = ([name, { length }]) => tallyRow({ procedure: name }, name, length, groups[0][1].length);
  return pagedList("", groups, PROCEDURES_SHOWN, draw);
}

export function drawLine(row, query, { machine, program, steps }) {
  const { place, label, states, areItsOwn, standing, verdict } = row;
  const called = areItsOwn ? calledBy(states) : [];
  const notes = [
    standing
      ? sentence(standing)
      : !areItsOwn && "The line has no state of its own. The rules of these states carry it out.",
    verdict && ["An action here is ", verdictBadge(verdict)],
  ];
  const path = ({ lines, procedures }) => {
    const depth = lines.findLastIndex((line) => line.place === place);
    if (depth >= 0) return procedures.slice(0, depth).reverse();
    return areItsOwn ? ["(merged with states of other lines)"] : [];
  };
  return [
    element(
      "section",
      "",
      element("h2", "title", label ? `Line ${label}` : place),
      program.quote(row),
      notes.map((note) => element("p", "", note)),
    ),
    row.holdsStatement && !row.isDead && steps.section(lineTarget(row, machine)),
    drawSelection({ line: place }, states, query, path),
    called.length > 0 &&
      section(
        `It calls tables with ${counted(called.length, "more state")}, which other lines may share`,
        procedureList(called),
      ),
  ];
}

/** The states of a procedure or a phase, with those of the calls that were expanded there; or a family. */
export function drawGroup(kind, name, states, query, { pictures, machine, steps }) {
  const depth = (procedures) => ({ phase: -1, procedure: procedures.lastIndexOf(name), state: 0 })[kind];
  const path = ({ procedures }) => procedures.slice(0, depth(procedures)).reverse();
  const lines = states[0]?.lines ?? machine.table.lines.filter((line) => line[kind] === name).slice(0, 1);
  const line = lines.findLast((each) => each[kind] === name) ?? lines[0];
  const picture = kind === "procedure" && pictures.find(({ procedure }) => procedure === name);
  const title = element("h2", "title", kind === "state" ? name : `The ${kind} ${name}`);
  return {
    places: line ? [line.place] : [],
    parts: [
      element("section", "", title),
      picture && section("Diagram", drawLinkedPicture(picture)),
      steps.section(statesTarget(`${kind} ${name}`, states, machine)),
      states.length > 0 && drawSelection({ [kind]: name }, states, query, path),
    ],
  };
}

function drawSelection(place, all, query, path) {
  if (all.length === 0) return [];
  const [through, where] = [query.getAll("through"), query.getAll("where")];
  const has = (state, wanted) => state.variables.some((pair) => pair.join("=") === wanted);
  const having = (wanted) => all.filter((state) => wanted.every((each) => has(state, each)));
  const isWithin = (state) => through.every((name, depth) => path(state)[depth] === name);
  const chosen = having(where);
  const states = chosen.filter(isWithin);

  const branches = (members, above) =>
    bySize(Map.groupBy(members, (state) => path(state)[above.length]))
      .filter(([name, { length }]) => name && length >= LEAST_SHARE * chosen.length)
      .flatMap(([name, inner]) => {
        const chain = [...above, name];
        const row = tallyRow(
          { ...place, where, through: chain },
          name,
          inner.length,
          chosen.length,
          above.length,
        );
        row.classList.toggle("current", `${chain}` === `${through}`);
        return [row, branches(inner, chain)];
      });
  const tree = branches(chosen, []);
  const chains = new Set(chosen.map(({ lines }) => lines)).size;
  const isNarrowed = through.length + where.length > 0;
  return [
    tree.length > 0 &&
      section(
        `${counted(chosen.length, "state")}, by the calls that they are in`,
        element(
          "p",
          "quiet",
          `Each call has its own copy of a procedure. That makes ${counted(chains, "place")} here, each with a state for each set of values that its variables take. Small calls are not listed.`,
        ),
        tree,
      ),
    section(
      isNarrowed
        ? `${grouped(states.length)} of ${counted(all.length, "state")}`
        : counted(all.length, "state"),
      element(
        "div",
        "filters",
        variableFilters(
          where,
          (wanted) => having(wanted).filter(isWithin),
          (next) => address({ ...place, through, where: next }),
        ),
        isNarrowed && link(place, "", "Show all"),
      ),
      stateList(states, STATES_SHOWN),
    ),
  ];
}

/** A menu for each variable, the one with the most values first. */
function variableFilters(where, statesHaving, addressOf) {
  const byName = (wanted) =>
    Map.groupBy(
      statesHaving(wanted).flatMap(({ variables }) => variables),
      ([name]) => name,
    );
  const othersThan = (name) => where.filter((wanted) => !wanted.startsWith(`${name}=`));
  const choices = [...byName(where)].map(([name, pairs]) => {
    // The menu of a variable that is set still offers its other values.
    const offered = othersThan(name).length < where.length ? byName(othersThan(name)).get(name) : pairs;
    return [name, bySize(Map.groupBy(offered, (pair) => pair))];
  });
  return bySize(choices).map(([name, values]) => {
    const others = othersThan(name);
    const isSet = others.length < where.length;
    const menu = element(
      "select",
      isSet ? "set" : "",
      new Option(isSet ? "any" : counted(values.length, "value"), ""),
    );
    for (const [pair, { length }] of values) {
      const wanted = pair.join("=");
      menu.add(new Option(`${pair[1]} (${grouped(length)})`, wanted, false, where.includes(wanted)));
    }
    menu.name = name;
    menu.addEventListener("change", () =>
      location.assign(addressOf(menu.value ? [...others, menu.value] : others)),
    );
    return element("label", "", quiet(name), menu);
  });
}
