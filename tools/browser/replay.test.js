import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { read, run, visit, write } from "./support.js";

test("the canvas shows the object, and scrubbing changes the scene and the panel", async () => {
  run("simple octahedron:4 --order order.txt");
  const order = read("order.txt").split("\n");
  await visit("scrubbing", async (replay) => {
    await replay.press("t"); // The pale end of the trail would pass for object.
    await replay.scrub(0);
    const [start, startState] = [await replay.scene(), await replay.text("state")];
    assert.ok(start.object > 0.05 && start.tiles === 0, JSON.stringify(start));

    await replay.scrub(70);
    const half = await replay.scene();
    assert.ok(half.tiles > 0.05 && half.object < start.object, JSON.stringify(half));
    assert.match(await replay.text("moment"), /^Tile 70 of 139,/);
    assert.ok((await replay.text("agent")).includes(`(${order[69].replaceAll(" ", ", ")})`));
    assert.notEqual(await replay.text("state"), startState);
    assert.equal(await replay.text("effect"), "place 0");
    assert.match(await replay.text("source"), /place.*\.agent:\d+/);

    await replay.press("End");
    assert.ok((await replay.scene()).object < 0.002);
    assert.match(await replay.text("ending"), /halted/);
    await replay.scrub(70);
    assert.deepEqual(await replay.scene(), half, "going back restores the scene");
  });
});

test("single steps follow the trace in both directions, within the window", async () => {
  run("wavefront ball:2 --html-steps 300..311 --trace trace.txt");
  const trace = read("trace.txt").split("\n");
  await visit("steps", async (replay) => {
    await replay.page.selectOption("#unit", "step");
    await replay.press("Home");
    let step = 300;
    for (const sign of [...Array(13).fill(1), ...Array(4).fill(-1)]) {
      await replay.press(sign > 0 ? "ArrowRight" : "ArrowLeft");
      step = Math.min(step + sign, 311);
      assert.match(await replay.text("moment"), new RegExp(`step ${step}$`));
      // The trace numbers the types that the page names.
      assert.match(await replay.text("action"), new RegExp(`^${trace[step - 1].replace(/\d+$/, ".+=.+")}$`));
    }
    assert.equal(await replay.page.locator(".cell").count(), 13);
    assert.match(await replay.text("view"), /object/);
  });
});

test("a state goes by its name in the diagram too", async () => {
  run("snake ball:1");
  await visit("names", async (replay) => {
    await replay.scrub(1);
    assert.match(await replay.text("state"), /^EXTEND\.\d+ = EXTEND\.2\([A-Z]+\)$/);
  });
});

test("playing runs to the end, and can be paused", async () => {
  run("wavefront ball:3");
  await visit("playing", async (replay) => {
    await replay.press("Home", "Space");
    await replay.page.waitForFunction(() => document.getElementById("scrubber").value > 0);
    await replay.page.click("#play");
    const paused = await replay.text("moment");
    await replay.page.waitForTimeout(400);
    assert.equal(await replay.text("moment"), paused);
    await replay.page.selectOption("#speed", "10000");
    await replay.page.click("#play");
    await replay.page.waitForSelector("#ending:not(:empty)");
    assert.equal(await replay.text("play"), "Play");
  });
});

test("each control of the look changes the scene, and the PNG shows it", async () => {
  run("smooth torus:4,1 --force");
  await visit("controls", async (replay) => {
    const { mouse } = replay.page;
    const first = await replay.scene();
    const differs = async (what, undo) => {
      const scene = await replay.scene();
      assert.notEqual(scene.checksum, first.checksum, what);
      await replay.press(undo);
      return scene;
    };
    const scenes = {};
    for (const key of "cbotl") {
      await replay.press(key);
      scenes[key] = await differs(key, key);
    }
    assert.ok(scenes.o.object < first.object / 10 && scenes.l.links > first.links);
    await replay.press("a");
    await differs("a", "r");
    await mouse.move(300, 300);
    await mouse.wheel(0, -200);
    await replay.settle();
    await differs("wheel", "r");
    await mouse.down();
    await mouse.move(350, 320);
    await mouse.up();
    await differs("drag", "r");
    assert.deepEqual(await replay.scene(), first);

    const [download] = await Promise.all([replay.page.waitForEvent("download"), replay.page.click("#png")]);
    const saved = await replay.measure(readFileSync(await download.path()));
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
    await visit(`up-${axis}`, async (replay) => {
      const viewpoint = async () => (await replay.text("viewpoint")).split("=")[1].split(",");
      const before = await viewpoint();
      assert.equal(`${before}`, first);
      await replay.press("a", "a");
      const after = await viewpoint();
      assert.notDeepEqual(after, before);
      assert.equal(after[axis], before[axis]);
    });
  }
});

test("a heap opens at its start, and each stop shows a tile laid", async () => {
  run("line heap:30,1");
  await visit("heap", async (replay) => {
    assert.equal(await replay.text("outcome"), "aligned");
    assert.match(await replay.text("totals"), /^30 tiles, /);
    assert.doesNotMatch(await replay.text("legend"), /depot/);
    assert.ok(await replay.page.isHidden("#show-object"));
    const start = await replay.scene();
    assert.ok(start.object > 0 && start.tiles === 0, JSON.stringify(start));
    await replay.press("End");
    assert.ok((await replay.scene()).tiles > 0);
    await replay.scrub(20);
    assert.match(await replay.text("action"), /^place /);
  });
});

test("a heap in the plane fills the frame, and is panned with north up", async () => {
  run("line planar-heap:40,1");
  await visit("plane", async (replay) => {
    const start = await replay.scene();
    assert.ok(start.object > 0.15, JSON.stringify(start));
    await replay.press("a");
    const moved = await replay.scene();
    assert.ok(moved.checksum !== start.checksum && Math.abs(moved.object - start.object) < 0.01);
    assert.equal(await replay.text("viewpoint"), "north is up");
    await replay.press("r");
    await replay.scrub(30);
  });
});

test("a failed run shows its flaws, the names of its types and its halt", async () => {
  write(
    "m.agent",
    `tile enum Mark { Plain, Lost }
    proc main() { take; move UNE; place Lost; if is_tiled(N) { move N } }`,
  );
  run("m.agent ball:1 --colour-by type");
  await visit("flaws", async (replay) => {
    assert.match(await replay.text("legend"), /11 untiled1 strayLost/);
    assert.equal(await replay.text("view-types"), "HERE: LostDSW: Plain");
    assert.equal(await replay.text("effect"), "halt");
    const marked = await replay.scene();
    await replay.press("m");
    assert.notEqual((await replay.scene()).checksum, marked.checksum);
    await replay.press("m");
  });
});

test("a run shows the tile that it starts with, and its answer", async () => {
  write("m.agent", "machine m { task halt; start carrying }\nproc main() { move N; place; halt accept }");
  run("m.agent ball:0");
  await visit("answer", async (replay) => {
    assert.equal(await replay.text("answer"), "answer: accept");
    for (const id of ["action", "effect"]) assert.equal(await replay.text(id), "halt accept");
    await replay.press("Home");
    assert.match(await replay.text("agent"), /carrying/);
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
    await visit(outcome, async (replay) => {
      assert.equal(await replay.text("outcome"), outcome);
      assert.match(await replay.text("ending"), ending);
      assert.equal(await replay.page.title(), `${MARKUP} on ball:0`);
      for (const id of ["source", "variables", "ending"])
        assert.ok((await replay.text(id)).includes(MARKUP), id);
      assert.ok((await replay.scene()).object > 0);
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
      visit("flawed", (replay) => replay.settle()),
      fault,
    );
  }
});
