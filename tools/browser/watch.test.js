import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { read, run, visit, write } from "./support.js";

test("the canvas shows the object, and scrubbing changes the scene and the panel", async () => {
  run("simple octahedron:4 --order order.txt");
  const order = read("order.txt").split("\n");
  await visit("scrubbing", async (reader) => {
    await reader.press("t"); // The pale end of the trail would pass for object.
    await reader.scrub(0);
    const [start, startState] = [await reader.scene(), await reader.text("state")];
    assert.ok(start.object > 0.05 && start.tiles === 0, JSON.stringify(start));

    await reader.scrub(70);
    const half = await reader.scene();
    assert.ok(half.tiles > 0.05 && half.object < start.object, JSON.stringify(half));
    assert.equal(await reader.text("tile"), "tile 70 of 139");
    assert.ok((await reader.text("agent")).includes(`(${order[69].replaceAll(" ", ", ")})`));
    assert.notEqual(await reader.text("state"), startState);
    assert.equal(await reader.text("effect"), "place 0");
    assert.match(await reader.page.textContent(".row.caller"), /lay_tile/);

    await reader.press("End");
    assert.ok((await reader.scene()).object < 0.002);
    assert.match(await reader.text("ending"), /halted/);
    await reader.scrub(70);
    assert.deepEqual(await reader.scene(), half, "going back restores the scene");
  });
});

test("a state goes by its name in the diagram too", async () => {
  run("snake ball:1");
  await visit("names", async (reader) => {
    await reader.scrub(1);
    assert.match(await reader.text("state"), /^EXTEND\.\d+ = EXTEND\.2\([A-Z]+\)$/);
  });
});

test("playing runs to the end, and can be paused", async () => {
  run("wavefront ball:3");
  await visit("playing", async (reader) => {
    await reader.press("Home", "Space");
    await reader.page.waitForFunction(() => document.getElementById("scrubber").value > 0);
    await reader.page.click("#play");
    const paused = await reader.step();
    await reader.page.waitForTimeout(400);
    assert.equal(await reader.step(), paused);
    await reader.page.selectOption("#speed", "10000");
    await reader.page.click("#play");
    await reader.page.waitForSelector("#ending:not(:empty)");
    assert.equal(await reader.text("play"), "Play");
  });
});

test("each control of the look changes the scene, and the PNG shows it", async () => {
  run("snake torus:4,1");
  await visit("controls", async (reader) => {
    const { mouse } = reader.page;
    const first = await reader.scene();
    const differs = async (what, undo) => {
      const scene = await reader.scene();
      assert.notEqual(scene.checksum, first.checksum, what);
      await reader.press(undo);
      return scene;
    };
    const scenes = {};
    for (const key of "cbotl") {
      await reader.press(key);
      scenes[key] = await differs(key, key);
    }
    assert.ok(scenes.o.object < first.object / 10 && scenes.l.links > first.links);
    await reader.press("a");
    await differs("a", "r");
    await mouse.move(300, 300);
    await mouse.wheel(0, -200);
    await reader.settle();
    await differs("wheel", "r");
    await mouse.down();
    await mouse.move(350, 320);
    await mouse.up();
    await differs("drag", "r");
    assert.deepEqual(await reader.scene(), first);

    await reader.page.click("#display summary");
    const [download] = await Promise.all([reader.page.waitForEvent("download"), reader.page.click("#png")]);
    const saved = await reader.measure(readFileSync(await download.path()));
    assert.ok(Math.abs(saved.tiles / first.tiles - 1) < 0.1);
  });
});

test("the camera circles the axis that is up, which is y for an OBJ file", async () => {
  write("post.obj", "v 0 0 0\nv 2 0 0\nv 0 0 2\nv 0 9 0\nf 1 2 3\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
  for (const [option, first, axis] of [
    ["", "-0.27,0.53,0.8", 1],
    [" --up=z", "0.8,-0.27,0.53", 2],
    [" --up=-x --view-from=-2,1,2", "-0.67,0.33,0.67", 0],
  ]) {
    run(`wavefront post.obj --size 9${option}`);
    await visit(`up-${axis}`, async (reader) => {
      const viewpoint = async () => (await reader.text("viewpoint")).split("=")[1].split(",");
      const before = await viewpoint();
      assert.equal(`${before}`, first);
      await reader.press("a", "a");
      const after = await viewpoint();
      assert.notDeepEqual(after, before);
      assert.equal(after[axis], before[axis]);
    });
  }
});

test("a heap opens at its start, and goes from one tile that is laid to the next", async () => {
  run("line heap:30,1 --trace trace.txt");
  await visit("heap", async (reader) => {
    assert.equal(await reader.text("outcome"), "aligned");
    assert.match(await reader.text("totals"), /^30 tiles, /);
    assert.doesNotMatch(await reader.text("legend"), /depot/);
    await reader.page.click("#display summary");
    assert.ok(await reader.page.isHidden("#show-object"));
    const start = await reader.scene();
    assert.ok(start.object > 0 && start.tiles === 0, JSON.stringify(start));
    await reader.press("End");
    assert.ok((await reader.scene()).tiles > 0);
    const placing = read("trace.txt")
      .split("\n")
      .flatMap((line, index) => (line.startsWith("place") ? [index + 1] : []));
    await reader.press("Home", "ArrowUp", "ArrowUp", "ArrowUp");
    assert.equal(await reader.step(), placing[2]);
    await reader.press("End", "ArrowDown");
    assert.equal(await reader.step(), placing.at(-1));
  });
});

test("a heap in the plane fills the frame, and is panned with north up", async () => {
  run("line planar-heap:40,1");
  await visit("plane", async (reader) => {
    const start = await reader.scene();
    assert.ok(start.object > 0.15, JSON.stringify(start));
    await reader.press("a");
    const moved = await reader.scene();
    assert.ok(moved.checksum !== start.checksum && Math.abs(moved.object - start.object) < 0.01);
    assert.equal(await reader.text("viewpoint"), "north is up");
    await reader.press("r");
    await reader.scrub(30);
  });
});

test("a failed run shows its flaws, the names of its types and its halt", async () => {
  write(
    "m.agent",
    `tile enum Mark { Plain, Forgotten }
    proc main() { take; move UNE; place Forgotten; if is_tiled(N) { move N } }`,
  );
  run("m.agent ball:1 --colour-by type");
  await visit("flaws", async (reader) => {
    assert.match(await reader.text("legend"), /11 untiled1 strayForgotten/);
    assert.equal(await reader.text("view-types"), "HERE: Forgotten");
    assert.match(await reader.text("view"), /DSW\sdepot\sPlain/);
    assert.equal(await reader.text("effect"), "halt");
    const marked = await reader.scene();
    await reader.press("m");
    assert.notEqual((await reader.scene()).checksum, marked.checksum);
    await reader.press("m");
  });
});

test("a run shows the tile that it starts with, and its answer", async () => {
  write("m.agent", "machine m { task halt; start carrying }\nproc main() { move N; place; halt accept }");
  run("m.agent ball:0");
  await visit("answer", async (reader) => {
    assert.equal(await reader.text("answer"), "answer: accept");
    for (const id of ["action", "effect"]) assert.equal(await reader.text(id), "halt accept");
    await reader.press("Home");
    assert.match(await reader.text("agent"), /carrying/);
  });
});

const MARKUP = "</script><img src=x><!--";

for (const [outcome, rule, ending] of [
  ["stuck", "stuck", /is stuck/],
  ["illegal", "move DSW -> b", /object is in the way/],
  ["limit", "move UNE -> b", /step limit/],
]) {
  test(`a run that ends as ${outcome} opens at its end, and its names stay text`, async () => {
    write(
      "m.toml",
      `version = 1\nname = '${MARKUP}'\ntile_types = 1\nstart = 'a'
      [lines]\n'm.agent:1' = { procedure = 'main', text = '${MARKUP}' }
      [[table]]\nname = 'main'
      state.a.rules = ['any: take -> b']
      state.b = { at = 'm.agent:1', vars = '${MARKUP}', rules = ['any: ${rule}'] }`,
    );
    run("m.toml ball:0 --max-steps 5");
    await visit(outcome, async (reader) => {
      assert.equal(await reader.text("outcome"), outcome);
      assert.match(await reader.text("ending"), ending);
      assert.equal(await reader.page.title(), `${MARKUP} on ball:0`);
      for (const id of ["account", "listing", "variables", "ending"])
        assert.ok((await reader.text(id)).includes(MARKUP), id);
      assert.ok((await reader.scene()).object > 0);
    });
  });
}

test("the test itself notices a console error and a request", async () => {
  for (const [flaw, fault] of [
    ["<script>console.error('oops')</script>", /oops/],
    ["<img src='missing.png'>", /request for/],
  ]) {
    write("page.html", `<ul id="legend"><li>entry</li></ul>${flaw}`);
    await assert.rejects(
      visit("flawed", (reader) => reader.settle()),
      fault,
    );
  }
});
