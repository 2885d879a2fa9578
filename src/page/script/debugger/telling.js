// Sets an account as rows: the line, its statement, and what came of it.

import { button, code, pagedList } from "../explorer/parts.js";
import { element } from "../page.js";
import { resultInWords } from "./account.js";

const ROWS_SHOWN = 60;

/** A click on a row shows its line in the listing of `program`. */
export function drawAccount({ rows, isAbridged }, program) {
  const drawRow = (row) => {
    const { site, depth, isContinued } = row;
    // A call that goes on from an earlier step is only faint, and needs no word for that.
    const isIdle = isContinued && row.result === null;
    const parts = [
      element("code", "where", site.line.name),
      element(
        "span",
        "told-line",
        code(program.highlighted(site.text)),
        element("code", "outcome-of", isIdle ? "" : resultInWords(row)),
      ),
    ];
    const made = button(
      parts,
      `told ${site.kind === "action" ? "acts" : ""} ${isIdle ? "continued" : ""}`,
      () => program.visit(site.line.place),
    );
    made.style.setProperty("--depth", depth);
    return Object.assign(made, { title: `${site.line.place} in ${site.line.procedure}` });
  };
  const note = isAbridged && "The step is too long to tell in full, so some repetitions are left out.";
  return [...pagedList("account", rows, ROWS_SHOWN, drawRow), element("p", "quiet", note)];
}
