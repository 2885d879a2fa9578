import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { attempt, read, rhombot, run, visit, write } from "./support.js";

/** Saves the world, and holds the page's outcome to that of the command that it offers. Gives the list. */
async function repeatOnCommandLine(reader) {
  const { page } = reader;
  await page.waitForSelector("#stop-run", { state: "hidden" });
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  write(download.suggestedFilename(), readFileSync(await download.path()));
  const report = JSON.parse(rhombot(...(await reader.text("command")).split(" ").slice(1), "--json"));
  assert.equal(await reader.text("outcome"), report.outcome);
  assert.equal(await reader.text("answer"), report.answer ? `answer: ${report.answer}` : "");
  assert.match(await reader.text("totals"), new RegExp(` ${report.steps.toLocaleString("en")} steps?$`));
  return read("world.csv");
}

const choose = (reader, tool) => reader.page.check(`[name=tool][value=${tool}]`);

test("a heap is built on the hexagons of the plane, and travels in the address", async () => {
  write(
    "red.agent",
    `machine red { task halt }
    tile enum Colour { Plain, Red }
    proc main() { while is_tiled(N) { move N }; if tile(HERE) == Red { halt red }; halt plain }`,
  );
  rhombot("inspect", "red.agent", "--html=page.html");
  await visit(
    "hexagons",
    async (reader) => {
      const { page } = reader;
      await page.click("#clear");
      for (const node of [
        [0, 1, -1],
        [0, 2, -2],
        [1, -1, 0],
      ])
        await reader.clickAt(node);
      assert.equal(await reader.text("answer"), "answer: plain");
      await page.selectOption("#type-choice select", "Red");
      await choose(reader, "type");
      await reader.clickAt([0, 2, -2]);
      await choose(reader, "start");
      await reader.clickAt([0, 1, -1]);
      assert.equal(
        await repeatOnCommandLine(reader),
        "x,y,z,type\n0,0,0,Plain\n0,1,-1,Plain\n0,2,-2,Red\n1,-1,0,Plain\n",
      );
      assert.equal(await reader.text("answer"), "answer: red");

      await reader.clickAt([0, 0, 0], { button: "right" });
      assert.equal(await reader.text("outcome"), "not connected");
      assert.match(await reader.text("legend"), /1 apart/);
      await page.click("#undo");
      await reader.settle();
      assert.match(await page.getAttribute("#build-end", "href"), /_0,0,0_/, "the link has the latest world");
      await page.waitForURL(/world=0,1,-1_0,0,0_0,1,-1_0,2,-2,1_1,-1,0$/);
      await page.reload();
      await page.getByText("4 tiles, 2 steps").waitFor();

      await reader.go("#world=0,0,0_0,0,1&step=0");
      assert.match(await reader.text("status"), /cannot be read/);
    },
    "#show=build",
  );
});

test("an object is built on its faces, with its depot", async () => {
  run("snake ball:0 --view-from=3,2,1");
  await visit(
    "faces",
    async (reader) => {
      await reader.clickAt([0.5, 0, 0.5]);
      await reader.clickAt([1.5, 0, 1.5]);
      await choose(reader, "start");
      await reader.clickAt([2, 0.5, 2.5]);
      assert.equal(await repeatOnCommandLine(reader), "x,y,z\n0,0,0\n1,0,1\n2,0,2\n");
      assert.equal(await reader.text("command"), "rhombot run snake world.csv --depot=2,1,3");
      await choose(reader, "remove");
      await reader.clickAt([0, 0, 0]);
      assert.equal(await repeatOnCommandLine(reader), "x,y,z\n1,0,1\n2,0,2\n");
    },
    "#show=build",
  );
});

test("a recorded object keeps its inside when it is changed", async () => {
  run("snake ball:2");
  await visit(
    "inside",
    async (reader) => {
      await reader.clickAt([0, 0, 0]);
      assert.equal((await repeatOnCommandLine(reader)).trim().split("\n").length, 1 + 19 + 1);
    },
    "#show=build",
  );
});

test("the page finds fault with the same objects as run does", async () => {
  write(
    "m.agent",
    "machine m { requires hole_width; requires genus <= 0; requires degree <= 6 }\nproc main() {}",
  );
  const faults = new Set();
  for (const object of ["ball:1", "line:3", "torus:4,1", "heap:8,1", "heap:3,2", "octahedron:2"]) {
    run(`m.agent ${object} --force`);
    const refusal = attempt("run", "m.agent", object).stderr;
    await visit(
      "promise",
      async (reader) => {
        const fault = /narrow hole|genus \d+|degree \d+/;
        const found = (await reader.text("build-misfit")).match(fault)?.[0];
        assert.equal(found, refusal.match(fault)?.[0], object);
        faults.add(found?.split(" ")[0]);
        await repeatOnCommandLine(reader);
      },
      "#show=build",
    );
  }
  assert.equal(faults.size, 4);
});

test("a machine with the task `build` halts beside its object, and is not held to a coating", async () => {
  write(
    "m.agent",
    `machine tower { task build; requires genus <= 0 }
    proc main() { take; move UNE; place; halt built }`,
  );
  run("m.agent torus:4,1 --force");
  await visit("task-build", async (reader) => {
    assert.equal(await reader.text("outcome"), "halted");
    assert.match(await reader.text("totals"), /^\d+ nodes, 4 steps$/);
    assert.equal(await reader.text("tile"), "tile 1 of 1");
    assert.doesNotMatch(await reader.text("legend"), /untiled|stray/);

    await reader.press("4");
    await reader.page.getByText("does not promise to build on this object: it has genus 1").waitFor();
    await reader.page.click("#clear");
    assert.equal(await repeatOnCommandLine(reader), "x,y,z\n0,0,0\n");
    assert.equal(await reader.text("answer"), "answer: built");
  });
});

test("an endless run can be stopped, and then stepped through", async () => {
  write(
    "m.agent",
    `machine counter { task halt; tile_types 8 }
    proc main() {
        while true {
            while tile_type(HERE) == 7 { retype 0; move N }
            retype (tile_type(HERE) + 1) % 8
            while is_tiled(S) { move S }
        }
    }`,
  );
  const row = Array.from({ length: 12 }, (_, index) => `0,${index},${-index}`);
  rhombot("inspect", "m.agent", "--html=page.html");
  await visit(
    "endless",
    async (reader) => {
      await reader.page.click("#stop-run");
      await reader.page.getByText("The run was stopped").first().waitFor();
      assert.equal(await reader.text("outcome"), "stopped");
      await reader.press("End", "ArrowLeft");
      assert.equal(
        `12 tiles, ${((await reader.step()) + 1).toLocaleString("en")} steps`,
        await reader.text("totals"),
      );
    },
    `#show=build&world=0,0,0_${row.join("_")}`,
  );
});
