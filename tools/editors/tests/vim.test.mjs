// The syntax file in Vim and in Neovim, and the language server in Neovim.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { inEditors, run, SAMPLES, scratchFolder } from "./support.mjs";

const SETUP = [
  ["-u", "NONE", "-i", "NONE", "-N", "-n", "--cmd", "set encoding=utf-8"],
  ["--cmd", `let &runtimepath .= ',${inEditors("vim")}' | let g:rhombot_path = $RHOMBOT`],
  ["--cmd", "filetype plugin on | syntax on"],
].flat();

const KINDS = {
  keyword: /^agent(Control|Action|BitsWord|Declaration|Setting)$/,
  text: /^agent(Text|Answer)$/,
  comment: /^agentComment$/,
  number: /^agentNumber$/,
  constant: /^agentDirection$/,
  function: /^agentRoutine$/,
  plain: /^(agentMachine)?$/,
};

for (const [editor, withoutScreen] of [
  ["vim", "-es"],
  ["nvim", "--headless"],
]) {
  test(`${editor} tells keywords from words that are only spelt like them`, (context) => {
    const folder = scratchFolder(context);
    writeFileSync(
      join(folder, "a.agent"),
      ["# A comment comes first.", ...SAMPLES.map(([line]) => line)].join("\n"),
    );
    const places = SAMPLES.map(([line, word], row) => [row + 2, Buffer.from(line).indexOf(word) + 1]);
    const groups = `map(${JSON.stringify(places)}, 'synIDattr(synID(v:val[0], v:val[1], 0), "name")')`;
    run(
      folder,
      editor,
      withoutScreen,
      ...SETUP,
      "a.agent",
      "-c",
      `call writefile(${groups}, "groups")`,
      "-c",
      "qall!",
    );
    const names = readFileSync(join(folder, "groups"), "utf8").split("\n");
    const kindOf = (group) => Object.keys(KINDS).find((kind) => KINDS[kind].test(group)) ?? group;
    assert.deepEqual(
      SAMPLES.map(([line, word], row) => [line, word, kindOf(names[row])]),
      SAMPLES,
    );
  });
}

test("Neovim starts the server and shows what it says", (context) => {
  const folder = scratchFolder(context);
  const script = `lua dofile([[${inEditors("tests/neovim.lua")}]])`;
  assert.equal(run(folder, "nvim", "--headless", ...SETUP, "-c", script, "-c", "cquit"), "passed\n");
});
