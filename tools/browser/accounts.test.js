// Holds the page's account of a step, and its search for a line, to `run --watch` and `inspect --view`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { rhombot, run, visit, write } from "./support.js";

/** It has calls in conditions and in returns, a variable of its module, loops, and each way to end. */
const program = (ending) => `machine m { task halt }
tile enum Tile { Plain, Seen }
var turns: 0..3 = 0
proc count_turn() { turns = (turns + 1) % 4 }
proc is_fresh(d: Direction) -> bool {
    count_turn()
    return tile(d) == Plain
}
proc may_go(d: Direction) -> bool = is_fresh(d) and not is_fresh(-d) or is_fresh(d)
proc go(d: Direction) -> bool {
    if not may_go(d) { return false }
    move d
    count_turn()
    return true
}
fn back(d: Direction) -> Direction {
    assert is_tiled(UNE), "there is a roof"
    return -d
}
proc main() {
    repeat 3 {
        for d in [N, SE, SW, S] {
            retype Seen
            while go(d) { retype Seen }
        }
    }
    ${ending}
}
`;

/** The rows of each step that `--watch` prints, by its number. */
function watched(words) {
  const steps = rhombot("run", ...words.split(" ")).match(/^step .*\n( {2}.*\n)+/gm) ?? [];
  const rows = (text) => text.split("\n").filter((row) => /^ {2}(?!view |via )/.test(row));
  return new Map(steps.map((text) => [Number(text.split(" ")[1]), rows(text)]));
}

/** Takes the padding and the names of files out of the rows of one account, and keeps their depths. */
function plain(rows) {
  const parts = rows.map((row) => row.match(/^(\s*(?:L\d+, )*\S+\s+)(.*)$/));
  const margin = Math.min(...parts.map(([, start]) => start.length));
  return parts.map(
    ([, start, rest]) =>
      `${start.trim().replace(/.*:/, "").replaceAll(", L", ",")} ${(start.length - margin) / 2} ${rest.replace(/ {4,}/, " = ")}`,
  );
}

/** The same from the page's panel. */
function shownRows(page, steps) {
  return page.evaluate(async (wanted) => {
    const accounts = [];
    for (const step of wanted) {
      const { player, inspector } = globalThis.rhombot;
      player.goTo(step);
      while (player.job.isRunning) await new Promise((resolve) => setTimeout(resolve));
      inspector.showAccount();
      const more = document.querySelector("#account .more");
      while (!more.hidden) more.click();
      const rows = [...document.querySelectorAll("#account .told")].map((row) => {
        const [name, text, result] = [...row.querySelectorAll("code")].map((part) => part.textContent);
        const words = row.matches(".continued") ? "(continued)" : result;
        return `${name} ${row.style.getPropertyValue("--depth")} ${text}${words && ` = ${words}`}`;
      });
      accounts.push(rows);
    }
    return accounts;
  }, steps);
}

async function compareAccounts(words, steps) {
  run(`${words} --checkpoint-every=16`);
  await visit(
    "accounts",
    async ({ page }) => {
      for (const option of ["", " --unfold"]) {
        const expected = watched(`${words} --watch=${steps}${option}`);
        assert.ok(expected.size > 10);
        await page.setChecked("#unfold", option !== "");
        assert.deepEqual(
          await shownRows(page, [...expected.keys()]),
          [...expected.values()].map(plain),
          words + option,
        );
      }
    },
    "#show=debug",
  );
}

for (const ending of ["", "halt done", "move back(N)", "place Plain", "assert is_empty(HERE)"]) {
  test(`each step has the library's account, up to the end \`${ending}\``, async () => {
    write("m.agent", program(ending));
    await compareAccounts("m.agent planar-heap:30,1 --start=0,0,0", "1..1000");
  });
}

test("so has each step of a machine with modules", () => compareAccounts("simple ball:0", "1..150"));

test("a line is passed by the steps that --watch-line prints", async () => {
  write("m.agent", program("move back(N)"));
  const words = "m.agent planar-heap:30,1 --start=0,0,0";
  run(words);
  await visit("lines", async ({ page }) => {
    for (const line of [4, 7, 9, 12, 13, 22, 24, 27]) {
      await page.evaluate((hash) => location.assign(hash), `#line=${line}`);
      await page.locator("#place .title", { hasText: `m.agent:${line}` }).waitFor();
      const listed = await page.evaluate(async () => {
        const more = document.querySelector(".found .more");
        while (!more.hidden) {
          if (more.textContent === "More") more.click();
          await new Promise((resolve) => setTimeout(resolve));
        }
        return [...document.querySelectorAll(".steps a")].map((step) => Number(step.textContent));
      });
      assert.deepEqual(listed, [...watched(`${words} --watch-line=${line}`).keys()], `line ${line}`);
    }
  });
});
