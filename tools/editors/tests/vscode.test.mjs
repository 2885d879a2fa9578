// The grammar in VS Code's own tokeniser, and the extension as a package.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { inEditors, require, run, SAMPLES, scratchFolder, snake } from "./support.mjs";

const textmate = require("vscode-textmate");
const oniguruma = require("vscode-oniguruma");

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => require("./agent.tmLanguage.json"),
}).loadGrammar("source.agent");

const KINDS = {
  "keyword.": "keyword",
  "storage.": "keyword",
  "string.": "text",
  "comment.": "comment",
  "constant.numeric": "number",
  "support.constant": "constant",
  "entity.name.function": "function",
  "source.": "plain",
};

/** For each line, its tokens and how many rules are still open at its end. */
function tokenise(lines) {
  let stack = textmate.INITIAL;
  return lines.map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return { tokens, open: stack.depth - 1 };
  });
}

test("the grammar tells keywords from words that are only spelt like them", () => {
  const tokenised = tokenise(SAMPLES.map(([line]) => line));
  const found = SAMPLES.map(([line, word], row) => {
    const scope = tokenised[row].tokens.find((token) => token.endIndex > line.indexOf(word)).scopes.at(-1);
    return [line, word, Object.entries(KINDS).find(([start]) => scope.startsWith(start))?.[1] ?? scope];
  });
  assert.deepEqual(found, SAMPLES);
});

test("only the machine block of snake reaches beyond a line", () => {
  const lines = snake.split("\n");
  const tokenised = tokenise(lines);
  const open = lines.filter((_, row) => tokenised[row].open > 0).map((line) => line.trim().split(" ")[0]);
  assert.deepEqual(open, ["machine", "about", "flat"]);
});

test("vsce packs the extension with all that its manifest and its code name", (context) => {
  const packed = join(scratchFolder(context), "rhombot.vsix");
  run(inEditors("vscode"), "npm", "run", "package", "--", "--out", packed);
  // A zip file holds the names of its entries as plain text.
  const bytes = readFileSync(packed);
  const { main, contributes } = require("./package.json");
  const named = [main, contributes.grammars[0].path, contributes.languages[0].configuration];
  for (const file of [...named, "./node_modules/vscode-languageclient/package.json"]) {
    assert.ok(bytes.includes(file.replace("./", "extension/")), file);
  }
  assert.ok(!bytes.includes("extension/node_modules/@vscode/vsce"));
  assert.ok(require.resolve("vscode-languageclient/node"));
});
