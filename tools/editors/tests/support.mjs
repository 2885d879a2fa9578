// What the tests of the editors share.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The absolute path of a file in tools/editors. */
export const inEditors = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Loads what is installed for the VS Code extension. */
export const require = createRequire(inEditors("vscode/"));

export const snake = readFileSync(inEditors("../../machines/snake.agent"), "utf8");

/** An empty folder, which lasts as long as the test. Its path has a space in it. */
export function scratchFolder(context) {
  const folder = mkdtempSync(join(tmpdir(), "rhombot editors-"));
  context.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Gives what the command printed, and throws if it fails. */
export function run(cwd, command, ...words) {
  const env = { ...process.env, XDG_CACHE_HOME: join(cwd, "cache"), XDG_STATE_HOME: join(cwd, "state") };
  return execFileSync(command, words, { cwd, env, encoding: "utf8", stdio: "pipe", timeout: 240_000 });
}

/**
 * Lines whose words are easy to colour wrongly. Each row has a line, a word on it, and what that word is.
 * The lines form one file, in this order.
 */
export const SAMPLES = [
  ["machine walker {", "machine", "keyword"],
  ['    about "if # not a comment"', "not", "text"],
  ["    start carrying", "start", "keyword"],
  ["}", "}", "plain"],
  ["tile enum Colour { Red }", "tile", "keyword"],
  ["proc walk_on() {", "walk_on", "function"],
  ["    let start = 0xff", "start", "plain"],
  ["    let größe_if = 0xff", "if", "plain"],
  ["    let äif = 0xff", "if", "plain"],
  ["    let x2 = 0b11", "0b11", "number"],
  ["    let set = tile2", "set", "plain"],
  ["    let y = x2", "2", "plain"],
  ["    retype set 1 clear 2; take", "clear", "keyword"],
  ["    retype set 1; take", "take", "keyword"],
  ["    retype set = true", "set", "plain"],
  ['    move DSW # or "take', "take", "comment"],
  ["    move DSW", "DSW", "constant"],
  ["    if done { halt true }", "true", "text"],
  ["    halt", "halt", "keyword"],
  ["    while true { }", "while", "keyword"],
];
