// Finds lines, procedures, phases and states by name, and lines by their text.

import { counted, element } from "../page.js";
import { link, pagedList, section, stateList } from "./parts.js";

const RESULTS_SHOWN = 8;

/** The line that `inspect --line` takes this for: `FILE:NUMBER`, a number in the main file, or a label. */
export function findRow({ rows, files }, name) {
  const [, file, number] = name.match(/^(?:(.*):)?(\d+)$/) ?? [];
  if (!number) return [...rows.values()].find(({ label }) => label?.split(", ").includes(name.toUpperCase()));
  const stem = file ?? files[0]?.name;
  return rows.get(`${stem}:${number}`) ?? rows.get(`${stem}.agent:${number}`);
}

export function drawSearch(text, { machine, program }, heading = `Search for ${text}`) {
  const wanted = text.trim().toLowerCase();
  const has = (name) => name?.toLowerCase().includes(wanted);
  const exactState = machine.byName.get(text.trim());
  const exactRow = findRow(machine, text.trim());
  const groups = [
    ...[...new Set(machine.table.lines.map(({ phase }) => phase))].filter(has).map((phase) => ({ phase })),
    ...[...new Set(machine.table.procedures.flat())].filter(has).map((procedure) => ({ procedure })),
  ];
  const states = machine.states.filter(
    (state) => state !== exactState && (has(state.name) || has(state.alias)),
  );
  const rows = [...machine.rows.values()].filter((row) => row !== exactRow && has(row.text));
  const drawGroupLink = (place) => link(place, "name", Object.entries(place)[0].join(" "));
  const found = [
    exactState && section("The state", stateList([exactState], 1)),
    exactRow && section("The line", program.quote(exactRow)),
    groups.length > 0 &&
      section("Phases and procedures", pagedList("", groups, RESULTS_SHOWN, drawGroupLink)),
    states.length > 0 && section(counted(states.length, "state"), stateList(states, RESULTS_SHOWN)),
    rows.length > 0 &&
      section(
        counted(rows.length, "line"),
        pagedList("", rows, RESULTS_SHOWN, (row) => program.quote(row)),
      ),
  ].filter(Boolean);
  const nothing = found.length === 0 && "No name and no line holds this text.";
  return [element("section", "", element("h2", "title", heading), element("p", "quiet", nothing)), found];
}
