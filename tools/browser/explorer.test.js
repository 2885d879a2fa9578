import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { dice, open, read, rhombot, write } from "./support.js";

const stored = (name) => fileURLToPath(new URL(`../../machines/${name}.toml`, import.meta.url));
const inspect = (...words) => JSON.parse(rhombot("inspect", ...words, "--json"));

/** Writes the page of `rhombot inspect`, and opens it for `use`. */
function explore(name, words, use) {
  rhombot("inspect", ...words, "--html=page.html");
  return open(name, "#place section", use);
}

/** Waits until the place has this title. */
const arrive = (page, title) =>
  page.locator("#place .title", { hasText: title }).waitFor({ timeout: 10_000 });

async function go(page, place) {
  await page.evaluate(
    (hash) =>
      new Promise((resolve) => {
        addEventListener("hashchange", resolve, { once: true });
        location.hash = hash;
      }),
    `${new URLSearchParams(place)}`,
  );
}

/** What the page says that the state does on the view, in the form of `inspect --view --json`. */
async function decided(page) {
  return page.evaluate(() => {
    const more = document.querySelector(".result .passes + .more");
    while (!more.hidden) more.click();
    const text = (selector) =>
      document.querySelector(`.result ${selector} :is(a, code)`)?.textContent ?? null;
    const passed = [...document.querySelectorAll(".result .passes li")].map(
      ({ firstChild, lastChild }) =>
        `${firstChild.textContent}: ${[...lastChild.querySelectorAll(":scope > code, b, .target")].map((part) => part.textContent.trim()).join(" ")}`,
    );
    const [action, next] = [text(".action"), text(".next")];
    return action.startsWith("exit ") ? { passed, action: null, next: action } : { passed, action, next };
  });
}

const LINKED = `machine linked { tile_types 8 }
proc is_open(d: Direction) -> bool {
    if is_object(d) { return false }
    return not is_tiled(d) or tile_type(d) & 2 == 0
}
proc try(d: Direction) -> bool {
    if not is_open(d) { return false }
    move d
    return true
}
proc main() {
    take
    for d in [N, S, UNE] {
        if try(d) and is_tiled(HERE) { retype set 4 }
    }
    assert is_empty(HERE), "there is room"
    place 5
    halt accept
}
`;

const CELLS = "HERE UNE UW USE N NW SW S SE NE DNW DSW DE".split(" ");
const KINDS = ["empty", "object", "tile", "depot"];

/** `VIEWS=500 MACHINES=simple,universal` tries more. */
const { VIEWS = 25, MACHINES } = process.env;
write("linked.agent", LINKED);

for (const machine of MACHINES?.split(",") ?? [stored("wavefront"), "linked.agent"]) {
  test(`on random views, the page of ${machine.split("/").at(-1)} agrees with the library`, async () => {
    const { states } = inspect(machine, "--all");
    const types = JSON.parse(rhombot("verify", machine, "--json")).tile_types;
    const below = dice(0);
    await explore("random", [machine], async (page) => {
      for (let round = 0; round < VIEWS; round++) {
        const state = states[below(states.length)].name;
        const cells = CELLS.map(() => below(4)).map((kind) => (kind < 2 ? kind : kind + 4 * below(types)));
        await go(page, { state, view: cells.join(".") });
        // Most random views meet the same few rules, so every other one comes from a pattern.
        if (round % 2) {
          await page.evaluate((pick) => {
            const patterns = document.querySelectorAll(".pattern");
            patterns[pick % patterns.length]?.click();
          }, below(1000));
        }
        const view = new URLSearchParams(await page.evaluate(() => location.hash.slice(1)))
          .get("view")
          .split(".");
        const words = view.map(
          (cell, index) =>
            `${CELLS[index]} ${KINDS[cell & 3]}${cell & 2 ? ` bits ${(cell >> 2).toString(2).padStart(32 - Math.clz32(types - 1), "0")}` : ""}`,
        );
        const {
          passed,
          action,
          next,
          account,
          next_step: sequel,
        } = inspect(machine, "--state", state, "--view", words.join(", ")).view;
        assert.deepEqual(await decided(page), { passed, action, next }, `${state} on ${words}`);
        const rows = [account, sequel].flatMap((each) => each?.rows ?? []).map(({ text }) => text);
        assert.deepEqual(await page.locator(".result .told-line > :first-child").allTextContents(), rows);
      }
    });
  });
}

test("from the diagram to a state, through a view and on, and back again", async () => {
  await explore("snake", ["snake"], async (page) => {
    assert.match(await page.textContent(".figures"), /^states52rules/);
    await page.locator("#place .diagram a", { hasText: "EXTEND.2(d)" }).click();
    await page.click(".family >> text='SW'");
    await arrive(page, "EXTEND.2(SW)");
    assert.match(await page.textContent(".row.current"), /^1219 +if in_layer/);
    assert.equal(await page.locator(".pattern").first().locator(".cell").count(), 13);
    assert.ok((await page.locator(".pattern .any").count()) > 0);

    assert.equal((await decided(page)).action, "move NE");
    const cell = (name) => page.locator(".editor .cell", { hasText: new RegExp(`^${name}\\s`) });
    await cell("DE").click();
    assert.equal((await decided(page)).action, "place Path");
    await cell("N").dblclick();
    assert.equal((await decided(page)).action, "move NE");
    await page.selectOption(".types select", "Done");
    assert.equal((await decided(page)).action, "place Path");

    await page.click(".go-on");
    await arrive(page, "FETCH.follow_path.1");
    assert.equal(await cell("HERE").getAttribute("title"), "tile of type Path");
    await page.goBack();
    await arrive(page, "EXTEND.2(SW)");
    assert.equal(await cell("N").getAttribute("title"), "tile of type Done");

    await page.keyboard.type("/retract.2\n");
    await arrive(page, "RETRACT.2");
    await page.keyboard.press("k");
    await arrive(page, /snake.agent:\d+/);
    await go(page, { state: "EXTEND.99" });
    await arrive(page, "There is no state EXTEND.99");
  });
});

test("a page opens at a node of the statechart", async () => {
  write(
    "m.agent",
    "proc main() {\n phase ROAM {\n for d in [N, S] {\n while is_empty(d) { move d }\n }\n }\n }",
  );
  const { count } = inspect("m.agent", "--state=ROAM.b");
  await explore("statechart", ["m.agent", "--state=ROAM.b"], (page) =>
    page.getByText(`${count} states`, { exact: true }).waitFor(),
  );
});

test("a line lists the states that inspect does, also on a phone", async () => {
  const count = (...words) => inspect(stored("simple"), "--line=L14", ...words).count.toLocaleString("en");
  await explore("simple", ["simple", "--line=L14"], async (page) => {
    assert.ok(read("page.html").length < 1e6);
    const all = count();
    assert.equal(await page.textContent(".row.current .tally"), all);
    await page.selectOption("select[name=dart]", "dart=N");
    await page.getByText(`${count("--where=dart=N")} of ${all} states`).waitFor();
    await page.selectOption("select[name=dart]", "dart=S");
    await page.waitForURL(/dart%3DS$/);
    assert.match(await page.textContent(".row.dead"), /L7/);

    await page.setViewportSize({ width: 360, height: 640 });
    await page.click(".row:has-text('L15') .number");
    await page.click(".states a");
    await page.waitForSelector(".pattern");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });
});

test("a call is followed in and out, and actions that are not proved are marked", async () => {
  write("marked.agent", `${LINKED.replace("    halt", "    place\n    halt")}`);
  const { states } = inspect("marked.agent", "--all");
  const call = states.find(({ call, table }) => call && table === "main");
  await explore("calls", ["marked.agent", `--state=${call.name}`], async (page) => {
    assert.match(await page.textContent(".row:has(.illegal)"), /18 +placeillegal/);
    await page.click("#place .rule >> a");
    await arrive(page, call.call);
    await page.locator(".rule:has-text('-> exit') a").first().click();
    await page.waitForFunction(() => !location.hash.includes("within"));
    const after = await page.textContent(".title .name");
    assert.ok(call.rules.some(({ next }) => next === after));

    await go(page, { state: call.call });
    await page.locator(".exit summary").last().click();
    await page.locator(".exit li", { hasText: `${call.name} goes on at` }).waitFor();
    await go(page, { line: 18 });
    await page.click(".states a");
    assert.match(await page.textContent("#place .rule:has(.illegal)"), /place 0 illegal/);
    await page.click(".go-on");
    await page.locator(".action", { hasText: "halt accept" }).waitFor();
  });
});

test("names and source text stay text", async () => {
  const MARKUP = "</script><img/src=x><!--&#a=%";
  write(
    "m.toml",
    `version = 1\nname = '${MARKUP}'\nabout = '${MARKUP}'\ntile_types = 1\nstart = '<img/src=x>&#a=%+'
    [lines]\n'm.agent:7' = { procedure = '${MARKUP}', text = '${MARKUP}' }
    [[table]]\nname = 'main'
    state.'<img/src=x>&#a=%+' = { at = 'm.agent:7', vars = 'v = ${MARKUP}', rules = ['any: move N -> halt'] }`,
  );
  await explore("markup", ["m.toml"], async (page) => {
    assert.equal(await page.title(), MARKUP);
    await page.click(".row.active");
    await page.click(".states a");
    await arrive(page, "<img/src=x>&#a=%+");
    assert.ok((await page.textContent("#place")).includes(`v = ${MARKUP}`));
    assert.equal(await page.locator("img").count(), 0);
  });
});
