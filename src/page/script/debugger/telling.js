// Sets an account as rows: the line, its statement, and what came of it.

import { button, code, pagedList } from "../explorer/parts.js";
import { element } from "../page.js";
import { resultInWords } from "./account.js";

const ROWS_SHOWN = 60;

/** A click on a row shows its line in the listing of `program`. */
export function drawAccount({ rows, isAbridged }, program) {
  const sources = rows.map(({ site }) => program.machine.rows.get(site.line.place));
  const drawRow = (index) => {
    const { site, depth, isContinued, result } = rows[index];
    const { file, label, number } = sources[index];
    // A call that goes on from an earlier step is only faint, and needs no word for that.
    const isIdle = isContinued && result === null;
    const outcome = element("code", "outcome-of", isIdle ? "" : resultInWords(rows[index]));
    const parts = [
      element("code", "where", label?.replaceAll(", L", ",") ?? `${number}`),
      element("span", "told-line", code(program.highlighted(site.text)), outcome),
    ];
    const className = `told ${site.kind === "action" ? "acts" : ""} ${isIdle ? "continued" : ""}`;
    const made = button(parts, className, () => program.visit(site.line.place));
    made.style.setProperty("--depth", depth);
    made.title = `${site.line.place} in ${site.line.procedure}`;
    // A file is named where the account goes over to it.
    const isNewFile = file !== (sources[index - 1]?.file ?? program.machine.files[0]);
    return [isNewFile && element("span", "told-file", file.name), made];
  };
  const note = isAbridged && "The step is too long to tell in full, so some repetitions are left out.";
  return [...pagedList("account", [...rows.keys()], ROWS_SHOWN, drawRow), element("p", "quiet", note)];
}
