import assert from "node:assert/strict";
import { test } from "node:test";
import { read, rhombot, run, visit, write } from "./support.js";

const WALKER = `machine walker { task halt }
tile enum Mark { Plain, Seen }
var way = N
proc turn_back() {
    way = -way
}
proc main() {
    repeat 4 {
        while is_tiled(way) {
            move way
        }
        retype Seen
        turn_back()
    }
}
`;

function recordWalker() {
  write("walker.agent", WALKER);
  write("row.txt", [0, 1, 2, 3].map((index) => `0 ${index} ${-index}`).join("\n"));
  run("walker.agent row.txt --start=0,0,0 --trace=trace.txt --checkpoint-every=3");
}

const stepsWith = (verb) =>
  read("trace.txt")
    .split("\n")
    .flatMap((line, index) => (line.startsWith(verb) ? [index + 1] : []));

test("single steps follow the trace in both directions, and the address follows them", async () => {
  run("wavefront-lean ball:2 --html-steps 300..311 --trace trace.txt --checkpoint-every=100");
  const trace = read("trace.txt").split("\n");
  await visit("steps", async (reader) => {
    await reader.press("u");
    let step = 300;
    for (const sign of [...Array(6).fill(1), ...Array(9).fill(-1)]) {
      await reader.press(sign > 0 ? "ArrowRight" : "ArrowLeft");
      step += sign;
      assert.equal(await reader.step(), step);
      // The trace numbers the types that the page names.
      assert.match(await reader.text("action"), new RegExp(`^${trace[step - 1].replace(/\d+$/, ".+")}$`));
    }
    await reader.page.waitForURL(/#step=297$/);
    await reader.go("#step=1e3");
    assert.equal(await reader.step(), 1000);
    await reader.page.fill("#step-number", "1,234");
    await reader.press("Enter");
    assert.equal(await reader.step(), 1234);
    await reader.go("#step=999999999");
    assert.equal(await reader.step(), trace.length - 1);
    await reader.go("#step=soon");
    assert.equal(await reader.text("status"), "soon is no step.");
  });
});

test("it runs to the next and the previous step that passes a line or a node", async () => {
  recordWalker();
  const retypes = stepsWith("retype");
  await visit(
    "targets",
    async (reader) => {
      const { page } = reader;
      const stepsTo = async (key, count) => {
        const steps = [];
        while (steps.length < count) steps.push(await reader.press(key).then(() => reader.step()));
        return steps;
      };
      await page.click(".row:has-text('retype Seen') .number");
      assert.deepEqual(await stepsTo("n", 5), [...retypes, retypes[3]]);
      assert.equal(await reader.text("status"), "No later step passes line walker.agent:12.");
      assert.match(await page.textContent(".row.acting"), /retype Seen/);
      assert.deepEqual(await stepsTo("Shift+N", 3), retypes.slice(0, 3).reverse());

      // This line has no state, and is carried out after an action, so it belongs to the step after.
      await page.click(".row:has-text('way = -way') .number");
      assert.deepEqual(
        await stepsTo("n", 4),
        retypes.map((step) => step + 1),
      );

      await reader.clickAt([0, 1, -1]);
      assert.equal(await reader.text("target-words"), "node (0, 1, -1)");
      assert.deepEqual(await stepsTo("Shift+N", 4), [14, 9, 6, 1]);
    },
    "#show=debug&step=0",
  );
});

test("a step leads to its state and its view, and a state to its steps", async () => {
  run("snake ball:2");
  await visit(
    "there-and-back",
    async (reader) => {
      const { page } = reader;
      const [action, view] = [await reader.text("action"), await reader.text("view")];
      assert.match(await page.textContent("#diagram .here"), new RegExp(await reader.text("phase")));
      await page.click("#try-view");
      assert.equal(await page.textContent(".result .action code"), action);
      assert.equal(await page.textContent(".editor .view"), view);

      const state = await page.textContent("#place .title .name");
      await page.waitForSelector(".steps a");
      const listed = await page.locator(".steps a").allTextContents();
      await page.click(".steps a >> nth=1");
      assert.equal(await reader.step(), Number(listed[1].replace(",", "")));
      assert.ok((await reader.text("state-section")).includes(state));
      await page.click("#target-back");
      assert.equal(await reader.step(), Number(listed[0].replace(",", "")));
      await page.goBack();
      assert.equal(await reader.step(), 500);
    },
    "#show=debug&step=500",
  );
});

test("a name leads to its declaration, and a procedure has its diagram", async () => {
  rhombot("inspect", "line", "--html=page.html");
  await visit("declarations", async ({ page }) => {
    await page.click("#listing a.declared:text-is('form_line')");
    assert.match(await page.textContent(".row.visited"), /proc form_line/);
    assert.equal(await page.textContent("#files [aria-current]"), "columns.agent");
    await page.evaluate(() => location.assign("#procedure=main"));
    await page.waitForSelector("#place .diagram .node");
  });
});

test("a program without phases has its overview and the diagram of each procedure", async () => {
  recordWalker();
  await visit("diagrams", async ({ page }) => {
    assert.deepEqual(await page.locator("#diagram-choice option").allTextContents(), [
      "overview",
      "the procedure of each step",
      "main",
      "turn_back",
    ]);
  });
});

test("the diagram marks the statement that acts, although an equal one stands on its line", async () => {
  write("m.agent", "machine m { task halt }\nproc main() { move N; if is_empty(N) { move N } }");
  run("m.agent heap:1,1");
  await visit(
    "equal-statements",
    async (reader) => {
      await reader.page.selectOption("#diagram-choice", "main");
      const marked = [];
      for (const step of [1, 2, 3]) {
        await reader.go(`#show=debug&step=${step}`);
        marked.push(
          await reader.page
            .locator("#diagram .node", { hasText: "move N" })
            .evaluateAll((boxes) => boxes.map((box) => box.matches(".here"))),
        );
      }
      assert.deepEqual(marked, [
        [true, false],
        [false, true],
        [false, false],
      ]);
    },
    "#show=debug",
  );
});

test("a long search shows its progress, and can be given up", async () => {
  run("snake ball:8");
  await visit(
    "search",
    async (reader) => {
      await reader.page.evaluate(() => {
        // Each step takes a tenth of a millisecond, so that the search is long on any computer.
        const isPassed = () => {
          for (const until = performance.now() + 0.1; performance.now() < until; );
          return false;
        };
        globalThis.rhombot.player.target = { words: "nothing", on: "table", isPassed };
      });
      await reader.press("n");
      await reader.page.getByText(/^Searching, at step [\d,]+/).waitFor();
      await reader.page.click("#give-up");
      assert.equal(await reader.step(), 7);
    },
    "#step=7",
  );
});

test("shortcuts work with Caps Lock, with AltGr or Option, and on a Cyrillic layout", async () => {
  run("snake ball:2");
  await visit("keys", async (reader) => {
    const effectOf = (init) =>
      reader.page.evaluate((options) => {
        const [speed, trail, search] = ["speed", "show-trail", "search"].map((id) =>
          document.getElementById(id),
        );
        [speed.selectedIndex, trail.checked] = [3, false];
        search.blur();
        document.body.dispatchEvent(new KeyboardEvent("keydown", { bubbles: true, ...options }));
        const effects = {
          slower: speed.selectedIndex < 3,
          trail: trail.checked,
          search: document.activeElement === search,
        };
        return Object.keys(effects)
          .filter((name) => effects[name])
          .join();
      }, init);
    for (const [init, effect] of [
      [{ key: "T", code: "KeyT", modifierCapsLock: true }, "trail"],
      [{ key: "t", code: "KeyK" }, "trail"],
      [{ key: "е", code: "KeyT" }, "trail"],
      [{ key: "Е", code: "KeyT", modifierCapsLock: true }, "trail"],
      [{ key: "х", code: "BracketLeft" }, "slower"],
      [{ key: ".", code: "Slash" }, "search"],
      [{ key: "[", code: "Digit8", ctrlKey: true, altKey: true, modifierAltGraph: true }, "slower"],
      [{ key: "[", code: "Digit5", altKey: true }, "slower"],
      [{ key: "/", code: "KeyQ", ctrlKey: true, altKey: true }, "search"],
      [{ key: "ü", code: "BracketLeft" }, ""],
      [{ key: "t", code: "KeyT", ctrlKey: true }, ""],
      [{ key: "t", code: "KeyT", altKey: true }, ""],
      [{ key: "[", code: "BracketLeft", metaKey: true }, ""],
    ]) {
      assert.equal(await effectOf(init), effect, JSON.stringify(init));
    }
  });
});

test("the end of a loop leads to its first step", async () => {
  write("m.agent", "proc main() { take; move UNE; while true { move N; move S } }");
  const since = JSON.parse(run("m.agent ball:0 --json")).reason.match(/was after step (\d+)/)[1];
  await visit("loop", async (reader) => {
    await reader.page.click("#loop-start");
    assert.equal(await reader.step(), Number(since) + 1);
  });
});
