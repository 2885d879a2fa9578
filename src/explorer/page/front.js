// The certificate, the overview diagram, and where the states come from.

import { element } from "../../html/page.js";
import { address, link, section } from "./parts.js";
import { procedureList } from "./selection.js";

const SVG = "http://www.w3.org/2000/svg";
const NO_DIAGRAM = "The diagram needs Graphviz, which was missing or failed when this page was written.";

/** The certificate is the very text of `verify`: a claim, figures, and then paragraphs with headings. */
export function drawFront({ certificate, diagram, about, name }, { machine, program }) {
  const text = certificate.replace(`\`${name}\``, "This").trim();
  const [[claim], figures, ...paragraphs] = text.split("\n\n").map((paragraph) => paragraph.split("\n"));
  const drawRow = (line) => {
    const [term, ...rest] = line.trim().split(/ {2,}/);
    const state = term.startsWith("state ") && machine.byName.get(term.slice("state ".length));
    if (state) return element("div", "wide", link({ state: state.name }, "name", term));
    if (machine.rows.has(term)) return element("div", "wide", program.quote({ place: term }));
    if (rest.length === 0) return element("div", "wide", term);
    const words = rest.pop();
    return element(
      "div",
      "",
      element("dt", "", term),
      element(
        "dd",
        "",
        rest.map((count) => element("b", "count", count)),
        words,
      ),
    );
  };
  return [
    element(
      "section",
      "",
      element("h2", "title", claim),
      element("p", "quiet", about),
      element("dl", "figures", figures.map(drawRow)),
    ),
    section("Overview", diagram ? drawDiagram(diagram) : element("p", "quiet", NO_DIAGRAM)),
    paragraphs.map(([heading, ...rows]) =>
      section(heading.replace(/:$/, ""), element("dl", "", rows.map(drawRow))),
    ),
    section("States by procedure, without those of its callees", procedureList(machine.states)),
  ];
}

/** Graphviz gives each node a group whose title is the node's name. */
function drawDiagram({ svg, places }) {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  for (const node of picture.querySelectorAll(".node")) {
    const place = places[node.querySelector("title").textContent];
    if (!place) continue;
    // A tooltip is a link without a target, and links do not nest.
    const anchor = node.querySelector("a") ?? document.createElementNS(SVG, "a");
    if (!anchor.parentNode) {
      anchor.append(...node.childNodes);
      node.append(anchor);
    }
    anchor.setAttribute("href", address(place));
  }
  for (const title of picture.querySelectorAll("title")) title.remove();
  return element("div", "diagram", picture);
}
