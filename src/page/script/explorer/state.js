// One state: what it stands for, what it does, and which states lead to it.

import { stateTarget } from "../debugger/targets.js";
import { counted, element } from "../page.js";
import { colourOfCell, hasType, KINDS, LONGEST_WORD, ViewDrawing } from "../view.js";
import { allows, callersOf } from "./machine.js";
import {
  button,
  code,
  link,
  pagedList,
  quiet,
  ruleLine,
  section,
  stateLink,
  stateList,
  targetLink,
  variablesInWords,
} from "./parts.js";
import { ViewEditor } from "./try.js";

const PATTERNS_SHOWN = 2;
const RULES_SHOWN = 24;
const NAMES_SHOWN = 8;

export function drawState(state, query, { machine, program, palette, directions, steps }) {
  const named = query.getAll("within").map((name) => machine.byName.get(name));
  const isChain = named.every((call, depth) => callersOf(named[depth + 1] ?? state).includes(call));
  const calls = isChain ? named : [];
  const editor = new ViewEditor(state, calls, query.get("view"), { machine, program, palette, directions });

  const drawPattern = (pattern) => {
    const conditions = machine.conditions(pattern);
    const drawing = new ViewDrawing(directions, "span");
    for (const index of drawing.cells.keys()) drawing.paint(index, "", null, "").classList.add("any");
    for (const [index, condition] of conditions) paintCondition(drawing, index, condition, machine, palette);
    const words = element("code", "quiet", machine.patternInWords(pattern));
    const tried = button([drawing.root, words], "pattern", () => editor.tryOut(machine.example(pattern)));
    return Object.assign(tried, { title: "Try a view of this pattern" });
  };
  const drawRule = ({ views, effect, next, verdict }) => [
    ruleLine(views.words, effect, verdict, targetLink(state, next, calls)),
    !views.patterns &&
      views.words !== "otherwise" &&
      element("p", "quiet", "On every view that no other rule has."),
    pagedList("patterns", views.patterns ?? [], PATTERNS_SHOWN, drawPattern),
  ];
  const drawExit = ({ exit, next }) =>
    ruleLine(`on ${exit.words}`, null, null, targetLink(state, next, calls));

  const drawSibling = (other) => {
    const direction = other.alias.slice(other.alias.lastIndexOf("(") + 1, -1);
    return other === state
      ? element("b", "", code(direction))
      : link({ state: other.name }, "name", direction);
  };

  const phase = state.lines.find((line) => line.phase)?.phase;
  const callers = callersOf(state);
  const isStart = state === machine.start;
  return [
    element(
      "section",
      "",
      element(
        "h2",
        "title",
        element("span", "name", state.name),
        state.alias && element("span", "name quiet", `= ${state.alias}`),
        phase && link({ phase }, "badge", phase),
        isStart && element("span", "badge", "start"),
      ),
      element("p", "", variablesInWords(state) && code(variablesInWords(state))),
      element(
        "nav",
        "family",
        state.alias && [quiet("By direction"), machine.family(state.alias).map(drawSibling)],
      ),
      element(
        "div",
        "chain",
        state.lines.map((line) => program.quote(line)),
      ),
      state.mergedLines.length > 0 &&
        element(
          "details",
          "",
          element(
            "summary",
            "",
            `It also stands for states of ${counted(state.mergedLines.length, "more line")}, which act alike`,
          ),
          state.mergedLines.map((line) => program.quote(line)),
        ),
    ),
    calls.length > 0 &&
      section(
        "Within the calls",
        stateList(calls.toReversed(), Infinity, (call) => calls.slice(0, calls.indexOf(call))),
      ),
    steps.section(stateTarget(state, machine)),
    section(["Try a view ", quiet("Click a cell to change it, or a pattern below.")], editor.root),
    state.entry
      ? section(
          "Call",
          element("p", "rule", element("b", "", code("call ")), stateLink(state.entry, [...calls, state])),
          pagedList("", state.resume, RULES_SHOWN, drawExit),
        )
      : section(
          [counted(state.rules.length, "rule"), " ", quiet("A faint cell may hold anything.")],
          pagedList("rules", state.rules, RULES_SHOWN, drawRule),
        ),
    state.earlier.length > 0 &&
      section(
        `Entered from ${counted(state.earlier.length, "state")}`,
        stateList(state.earlier, NAMES_SHOWN),
      ),
    callers.length > 0 &&
      section(`Called by ${counted(callers.length, "state")}`, stateList(callers, NAMES_SHOWN)),
  ];
}

/** A disc is filled if it must hold one kind, and else dashed. The words below the pattern give the whole test. */
function paintCondition(drawing, index, condition, machine, palette) {
  const { words, isNegated, kinds } = condition;
  const allowed = [...KINDS.keys()].filter((kind) => allows(kinds, kind));
  const isFilled = !isNegated && (allowed.length === 1 || allowed.every(hasType));
  const cell = isFilled ? machine.firstCell(condition) : 0;
  const parts = words.split(" ").filter((word) => word !== "type");
  // `not tiled type Path` becomes `not Path`.
  if (isNegated && parts[1] === "tiled") parts.splice(1, 1);
  const fits = parts.length <= 2 && parts.every((word) => word.length <= LONGEST_WORD);
  const disc = drawing.paint(
    index,
    (fits ? parts : [parts[0], "…"]).join("\n"),
    colourOfCell(palette, cell),
    words,
  );
  disc.classList.replace("any", isFilled ? "tested" : "several");
}
