// The certificate, the overview diagram, and where the states come from.

import { element } from "../page.js";
import { drawLinkedPicture, NO_DIAGRAM } from "../pictures.js";
import { link, section } from "./parts.js";
import { procedureList } from "./selection.js";

/** The certificate has the words of `verify`; see `analysis/wording.rs`. */
export function drawFront({ certificate, about, machine, program, pictures }) {
  const { claim, figures, paragraphs } = certificate;
  const drawTerm = (term, ...words) => element("div", "", element("dt", "", term), element("dd", "", words));
  const drawRow = ({ term, count, words, remark, state, file, line }) => {
    if (term) return drawTerm(term, count && element("b", "count", count), words);
    if (state) return element("div", "wide", link({ state }, "name", `state ${state}`));
    if (file) return element("div", "wide", program.quote({ place: `${file}:${line}` }));
    return element("div", "wide", words, remark && ` (${remark})`);
  };
  return [
    element(
      "section",
      "",
      element("h2", "title", `This ${claim}`),
      element("p", "quiet", about),
      element(
        "dl",
        "figures",
        figures.map((figure) => drawTerm(...figure)),
      ),
    ),
    section(
      "Overview",
      pictures.length > 0 ? drawLinkedPicture(pictures[0]) : element("p", "quiet", NO_DIAGRAM),
    ),
    paragraphs.map(({ heading, rows }) => section(heading, element("dl", "", rows.map(drawRow)))),
    section("States by procedure, without those of its callees", procedureList(machine.states)),
  ];
}
