// The words beside the scene.

import { byType, css } from "../../html/colours.js";
import { byId, counted, element, grouped, setText } from "../../html/page.js";
import { hasType, kindOf, typeOf, ViewDrawing } from "../../html/view.js";

const MOST_TYPES_IN_LEGEND = 15;

export class Panel {
  constructor(run, timeline) {
    this.run = run;
    this.timeline = timeline;
    this.automaton = run.timeline.automaton;
    this.drawing = new ViewDrawing(run.directions);
    byId("view").append(this.drawing.root);
    const tiles = run.timeline.changedCells.filter((cell) => kindOf(cell) === "tile");
    this.types = [...new Set(tiles.map(typeOf))].sort((a, b) => a - b);
    this.showRun();
  }

  showRun() {
    const { outcome, answer, isSuccess, tiled, layer, heapTiles } = this.run;
    const { steps, stepFrames, isHeap } = this.timeline;
    document.body.classList.toggle("failed", !isSuccess);
    setText("title", document.title);
    setText("outcome", outcome);
    setText("answer", answer && `answer: ${answer}`);
    const work = isHeap
      ? `${grouped(heapTiles)} tiles,`
      : `${grouped(tiled)} of ${grouped(layer)} nodes tiled, with the depot, in`;
    setText("totals", `${work} ${grouped(steps.at(-1))} steps`);
    const [first, last] = [stepFrames[0], stepFrames.at(-1)].map((frame) => steps[frame]);
    const recorded = first ? `Steps ${grouped(first)} to ${grouped(last)} are` : "No steps are";
    const others =
      stepFrames.length < steps.at(-1) ? " For others, run it with --html-steps FIRST..LAST." : "";
    setText("steps-note", `${recorded} recorded one by one.${others}`);
  }

  show(look) {
    const { frame, lastFrame, step, tiles, tileFrames, nodes, agent, carrying, choice } = this.timeline;
    const isRefused = frame === lastFrame && choice.action && choice.action !== "halt";
    const isEnd = frame === lastFrame;
    const progress = this.timeline.isHeap
      ? "Step"
      : `Tile ${grouped(tiles)} of ${grouped(tileFrames.length)}, step`;
    setText("moment", `${progress} ${grouped(step)}`);
    const action = [
      choice.action ?? (isEnd ? "end" : "start"),
      isRefused && "(refused)",
      isEnd && this.run.answer,
    ];
    setText("action", action.filter(Boolean).join(" "));
    setText("agent", `now at (${nodes[agent].join(", ")}), ${carrying ? "carrying a unit" : "empty-handed"}`);
    setText("ending", isEnd ? `${this.run.ending[0].toUpperCase()}${this.run.ending.slice(1)}.` : "");
    this.showState(choice);
    this.showView(choice, look.palette);
    this.showRule(choice);
    this.showLegend(look);
    this.showNotes(look);
  }

  showState({ state, calls, excludedBy }) {
    const { states, lines } = this.automaton;
    const own = excludedBy === null ? states[state].lines : [excludedBy];
    const chain = [...own, ...calls.toReversed().flatMap((call) => states[call].lines)].map(
      (line) => lines[line],
    );
    setText("state", [states[state].name, states[state].alias].filter(Boolean).join(" = "));
    setText("variables", states[state].variables);
    setText("phase", chain.find(({ phase }) => phase)?.phase);
    const items = chain.map(({ place, procedure, text }) =>
      element("li", "", element("code", "", text), element("code", "quiet", `${place} in ${procedure}`)),
    );
    byId("source").replaceChildren(...items);
    byId("source-section").hidden = chain.length === 0;
  }

  showView({ action }, palette) {
    setText("view-heading", action ? "View before the action" : "View");
    const { view, columns } = this.timeline;
    const { typeNames } = columns;
    this.drawing.showView(view, palette, (type) => typeNames?.[type] ?? type);
    this.drawing.showAction(action);
    const typed = this.drawing.cells.map(({ name }, index) => ({ name, cell: view[index] }));
    const cellsByType = Map.groupBy(typeNames ? typed.filter(({ cell }) => hasType(cell)) : [], ({ cell }) =>
      typeOf(cell),
    );
    // A name is too long for a disc.
    const items = [...cellsByType].map(([type, cells]) =>
      element(
        "li",
        "",
        element("code", "", `${cells.map(({ name }) => name).join(" ")}: ${typeNames[type]}`),
      ),
    );
    byId("view-types").replaceChildren(...items);
  }

  showRule({ way, omitted, pattern }) {
    const earlier = way.map((rule) => this.automaton.rules[rule]);
    // A call that halts upon an exit has no rule for that.
    const fired = earlier.at(-1)?.next ? earlier.pop() : null;
    byId("rule-section").hidden = way.length === 0;
    byId("fired").style.display = fired ? "" : "none";
    byId("way-section").hidden = earlier.length === 0;
    setText("guard", fired?.guard ?? pattern);
    setText("pattern", fired?.guard && pattern);
    setText("effect", fired?.effect ?? (fired?.next === "halt" ? "halt" : "nothing"));
    setText("next", fired?.next);
    setText("way-summary", `After ${counted(earlier.length + omitted, "rule")} without an action`);
    const texts = earlier.map(({ from, words }) => `${from}: ${words}`);
    if (omitted > 0) texts.unshift("…");
    byId("way").replaceChildren(...texts.map((text) => element("li", "", element("code", "", text))));
  }

  showLegend({ palette, colouring, links, marks }) {
    const { isHeap, columns } = this.timeline;
    const entry = (name, background, shape = "") => {
      const swatch = element("span", `swatch ${shape}`);
      swatch.style.background = background;
      return element("li", "", swatch, name);
    };
    const entries = isHeap ? [] : [entry("object", css(palette.object)), entry("depot", css(palette.depot))];
    entries.push(entry("agent", css(palette.agent), "ball"));
    for (const [flaw, nodes] of marks ? this.timeline.marks : []) {
      entries.push(entry(`${grouped(nodes.length)} ${flaw}`, css(palette[flaw]), "ball"));
    }
    if (links) entries.push(entry("link", css(palette.link), "ball"));
    if (colouring === "order") {
      entries.push(entry("first to last tile", `linear-gradient(90deg, ${palette.order.map(css)})`, "ramp"));
      entries.push(
        isHeap
          ? entry("not laid for good", css(palette.object))
          : entry("taken back later", css(palette.temporary)),
      );
    } else {
      const listed = this.types.slice(0, MOST_TYPES_IN_LEGEND);
      const name = (type, index) => columns.typeNames?.[type] ?? (index ? `${type}` : `type ${type}`);
      entries.push(...listed.map((type, index) => entry(name(type, index), css(byType(palette, type)))));
      const more = this.types.length - listed.length;
      if (more > 0) entries.push(element("li", "quiet", `and ${grouped(more)} more; colours repeat`));
    }
    byId("legend").replaceChildren(...entries);
  }

  showNotes({ colouring, links }) {
    const { columns, typesLag } = this.timeline;
    const aboutLinks = columns.hasLinks
      ? `Links: ${grouped(this.timeline.links.size)}. A link is an empty node whose empty neighbours fall into two or more stretches. These are the links of the real surface, not of a subdivided one.`
      : "This object has narrow holes, so it has no surface and no links.";
    setText("links-note", links ? aboutLinks : "");
    const aboutTypes =
      "Some types are out of date here: the run changed them too often to record. The end and the view are exact.";
    setText("types-note", colouring === "type" && typesLag ? aboutTypes : "");
  }
}
