// The style for `listings`, through pdflatex.

import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { inEditors, run, scratchFolder, snake } from "./support.mjs";

test("snake is typeset whole, with its keywords, actions and comments in colours of their own", (context) => {
  const folder = scratchFolder(context);
  copyFileSync(inEditors("latex/rhombot.sty"), join(folder, "rhombot.sty"));
  writeFileSync(join(folder, "snake.agent"), snake);
  const body = "\\begin{document}\\lstinputlisting[style=agent, numbers=none]{snake.agent}\\end{document}";
  writeFileSync(
    join(folder, "paper.tex"),
    `\\documentclass{article}\\usepackage{rhombot}\\pagestyle{empty}${body}`,
  );
  run(folder, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex");

  const xml = run(folder, "pdftohtml", "-xml", "-stdout", "paper.pdf");
  const colours = new Map(
    [...xml.matchAll(/<fontspec id="(\d+)".* color="(.*?)"/g)].map((it) => [it[1], it[2]]),
  );
  const pieces = [...xml.matchAll(/<text .*?font="(\d+)">(.*)<\/text>/g)].map(([, font, text]) => ({
    colour: colours.get(font),
    text: text.replace(/<.*?>|&\w+;/g, ""),
  }));
  const letters = (text) => text.replace(/[^a-z]/gi, "");
  assert.equal(letters(pieces.map(({ text }) => text).join("")), letters(snake));

  const coloursOf = (word) => [
    ...new Set(pieces.filter(({ text }) => word.test(text)).map((it) => it.colour)),
  ];
  const kinds = [/\b(proc|phase|while)\b/, /\b(move|retype|halt)\b/, /\bproof\b/, /\bGrows\b/, /\bahead\b/];
  const found = kinds.flatMap(coloursOf);
  assert.equal(found.length, kinds.length, `each kind has one colour: ${found}`);
  assert.equal(new Set(found).size, kinds.length, `no two kinds share it: ${found}`);
});
