// Renders the stored diagrams with Viz.js, the Graphviz of web pages and editors.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { instance } from "@viz-js/viz";

const folder = new URL("../../machines/", import.meta.url);
const read = (name) => readFileSync(new URL(name, folder), "utf8");
// A crash spoils an instance, so each diagram has its own.
const render = async (dot) => (await instance()).renderString(dot, { format: "svg" });

test("Viz.js draws every stored overview with its caption", async () => {
  const names = readdirSync(folder).filter((name) => name.endsWith(".dot"));
  assert.ok(names.length >= 8);
  for (const name of names) {
    assert.match(await render(read(name)), />[^<]+: the (whole table|statechart|procedure|phases)/, name);
  }
});

test("Viz.js measures the stored diagrams in Helvetica, which it would not do for a list of fonts", async () => {
  const width = async (dot) => (await render(dot)).match(/width="(\d+)pt"/)[1];
  const withFont = (font) => read("rotor.dot").replaceAll('"Helvetica"', `"${font}"`);
  assert.equal(await width(withFont("Helvetica")), await width(withFont("Arial")));
  assert.notEqual(await width(withFont("Helvetica")), await width(withFont("Helvetica,Arial,sans-serif")));
});

test("this version of Viz.js fails on a caption that begins with an empty line", async () => {
  await assert.rejects(render(read("snake.dot").replace('label="snake', 'label="\\lsnake')));
});
