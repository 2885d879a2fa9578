// Holds the page's interpreter to the library's, step for step.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inflateSync } from "node:zlib";
import { dice, read, rhombot, run, visit, write } from "./support.js";
import { randomTable } from "./tables.js";

/** `TABLES=2000` tries more. */
const { TABLES = 60 } = process.env;
// Without Graphviz the many pages are written sooner.
process.env.PATH = "";

/** Makes a run with the library. The page's data is apart from the page, so that one open page can try many. */
function record(words) {
  const report = JSON.parse(run(`${words} --trace=trace.txt --order=order.txt --json`));
  const parts = read("page.html")
    .match(/type="text\/plain">([^<]*)/)[1]
    .split(" ");
  const data = parts.map((part) => inflateSync(Buffer.from(part, "base64")).toString());
  return { report, data, trace: read("trace.txt"), order: read("order.txt") };
}

/** Runs in the browser. Gives what the page makes of a run, and the faults that it finds in its checkpoints. */
function replay({ data, maxSteps }) {
  const { Machine, Run, Cursor } = globalThis.rhombot;
  const unpacked = Object.assign({}, ...data.map((part) => JSON.parse(part)));
  const machine = new Machine(unpacked);
  const recorded = Run.unpack(unpacked, machine);
  const finish = (generator) => [...generator];
  const inWords = (value) =>
    JSON.stringify(value, (_, part) => (ArrayBuffer.isView(part) ? [...part] : part));
  const filled = (cells) => [...cells.entries()].filter(([, cell]) => cell !== 0);
  const shown = ({ moment }) => inWords({ ...moment, cells: filled(moment.cells) });

  const [faults, traces] = [[], []];
  for (const checkpoints of [recorded.table, recorded.program].filter(Boolean)) {
    // One execution takes every step from the start, and must pass through each checkpoint.
    const [{ execution }, jumper] = [new Cursor(checkpoints), new Cursor(checkpoints)];
    const [trace, samples] = [[], []];
    while (execution.steps < recorded.last) {
      execution.step();
      const { effect, end, steps, agent, cells } = execution;
      const isTyped = ["place", "retype"].includes(effect?.verb);
      if (!end || end.kind === "halted")
        trace.push(isTyped ? `${effect.verb} ${cells[agent] >> 2}` : effect.answer ? "halt" : effect.words);
      const index = checkpoints.before(steps);
      if (checkpoints.steps[index] === steps) {
        const { sites, flips, ...kept } = checkpoints.list[index];
        const isSame =
          inWords([kept, filled(checkpoints.cellsAt(index))]) === inWords([execution.save(), filled(cells)]);
        if (!isSame) faults.push(`checkpoint at step ${steps}`);
      }
      if (steps % Math.ceil(recorded.last / 25) === 1 || steps >= recorded.last - 1)
        samples.push([steps, shown(execution)]);
    }
    for (const [step, moment] of [...samples.toReversed(), ...samples]) {
      finish(jumper.seek(step));
      if (shown(jumper.execution) !== moment) faults.push(`jump to step ${step}`);
    }
    traces.push(trace.map((line) => `${line}\n`).join(""));
  }

  // The same world as the builder would run it, without a recording.
  const own = new Run(recorded.world);
  finish(own.compute(() => false, maxSteps));
  const laid = ({ laid: { steps, sites } }) => inWords([steps, sites]);
  if (laid(own) !== laid(recorded)) faults.push("tiles laid for good");
  const { name, steps, answer, layer, tiled } = own.outcome;
  const outcome = { outcome: name, steps, answer, ...(layer > 0 && { layer, tiled }) };
  return { faults, traces, outcome, checkpoints: recorded.table.list.length - 1 };
}

async function compare(page, { report, data, trace }, maxSteps, what) {
  const { faults, traces, outcome, checkpoints } = await page.evaluate(replay, { data, maxSteps });
  assert.deepEqual(faults, [], what);
  for (const own of traces) assert.ok(own === trace, `${what}: another trace`);
  assert.deepEqual(outcome, Object.fromEntries(Object.keys(outcome).map((key) => [key, report[key]])), what);
  return { checkpoints, automata: traces.length };
}

/** Any page will do, since `replay` brings its own data. */
function inBrowser(use) {
  run("line heap:1,1");
  return visit("runs", ({ page }) => use(page));
}

test("every built-in machine takes the library's steps, as a table and as its explored automaton", async () => {
  const names = [
    ...rhombot("list")
      .split("Modules:")[0]
      .matchAll(/^ {2}(\S+)/gm),
  ].map(([, name]) => name);
  assert.ok(names.length >= 10);
  await inBrowser(async (page) => {
    for (const name of names) {
      const object =
        { line: "heap:30,1", universal: "ball:0", smooth: "torus:4,1 --force" }[name] ?? "ball:2";
      const recorded = record(`${name} ${object} --checkpoint-every=200`);
      const { checkpoints, automata } = await compare(page, recorded, undefined, name);
      assert.ok(checkpoints >= 3 && automata === 2, name);
    }
  });
});

test("random tables take the library's steps, and end as they do there", async () => {
  const seen = new Set();
  await inBrowser(async (page) => {
    for (let seed = 0; seed < TABLES; seed++) {
      const below = dice(seed);
      write("random.toml", randomTable(below));
      const object = ["ball:0", "ball:2", `heap:9,${seed}`, "line:2"][below(4)];
      const maxSteps = [60, 5000][Math.min(below(4), 1)];
      const recorded = record(
        `random.toml ${object} --max-steps=${maxSteps} --checkpoint-every=${1 + below(8)}`,
      );
      const { checkpoints } = await compare(page, recorded, maxSteps, `seed ${seed}`);
      if (checkpoints > 0) seen.add(recorded.report.outcome);
    }
  });
  for (const outcome of ["illegal", "stuck", "loop", "limit"])
    assert.ok(seen.has(outcome), `no run was ${outcome}`);
});

test("the comparison notices a wrong checkpoint, a wrong rule and a wrong outcome", async () => {
  await inBrowser(async (page) => {
    const recorded = record("snake ball:0 --checkpoint-every=50");
    const spoilt = (from, to) => ({ ...recorded, data: recorded.data.map((part) => part.replace(from, to)) });
    await assert.rejects(
      compare(page, spoilt(/"flips":\[\d+/, '"flips":[4'), 1000, ""),
      /checkpoint at step/,
    );
    await assert.rejects(compare(page, spoilt('"move N"', '"move S"'), 1000, ""), /another trace/);
    await assert.rejects(compare(page, spoilt('"task":"coat"', '"task":"halt"'), 1000, ""), /halted/);
  });
});
