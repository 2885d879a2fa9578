// Judges the world that a run has left. It follows `trial/report.rs` and `trial/scene.rs`.

import { grouped } from "../page.js";
import { kindOf, TILE } from "../view.js";

const LIMITS = ["leash", "tooManyNodes"];

export const tilesIn = (cells) => [...cells.keys()].filter((site) => kindOf(cells[site]) === TILE);

export function stepLimit(world) {
  const size = world.isHeap ? world.size : world.layer.size;
  return 10_000 * size * (size + 1_000);
}

/** The sites that lack a tile, and those whose tile is out of place. */
export function flawsOf(world, cells) {
  const { task } = world.machine.setting;
  const tiles = new Set(tilesIn(cells));
  const wanted = { coat: () => world.layer, line: () => longestLine(world.sites, tiles) }[task]?.() ?? tiles;
  return {
    untiled: [...wanted].filter((site) => !tiles.has(site) && site !== world.start),
    stray: [...tiles].filter((site) => !wanted.has(site)),
  };
}

/** The most tiles on a straight line without a gap. Of equal lines, that with the greatest first node wins. */
function longestLine(sites, tiles) {
  const { offsets } = sites;
  const upwards = [...offsets.keys()].filter((cell) => compareNodes(offsets[cell], offsets[0]) > 0);
  upwards.sort((a, b) => compareNodes(offsets[a], offsets[b]));
  let best = [];
  for (const first of [...tiles].sort((a, b) => compareNodes(sites.node(a), sites.node(b)))) {
    for (const cell of upwards) {
      if (tiles.has(sites.find(...sites.node(first).map((value, axis) => value - offsets[cell][axis]))))
        continue;
      const line = [];
      for (let site = first; tiles.has(site); site = sites.neighbours(site)[cell - 1]) line.push(site);
      if (line.length >= best.length) best = line;
    }
  }
  return new Set(best);
}

export const compareNodes = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

/** `end` is that of the execution, or has the kind "loop" with `since`, "limit" or "stopped". */
export function outcomeOf(world, execution, end) {
  const { setting } = world.machine;
  const hasFailed = ["refused", "stuck", "passes"].includes(end.kind);
  const [name, reason] = {
    halted: () => judge(world, execution),
    refused: () => [
      LIMITS.includes(end.objection) ? "limit" : "illegal",
      `\`${world.machine.actionInWords(execution.effect, execution.view)}\` failed: ${setting.objections[end.objection]}`,
    ],
    stuck: () => [
      "stuck",
      `the agent is stuck${end.place ? ` at ${end.place}` : ""} on a view that the machine excludes`,
    ],
    passes: () => ["limit", `one step passed ${grouped(setting.maxPasses)} states without an action`],
    loop: () => [
      "loop",
      `the run repeats itself for ever: everything is as it was after step ${grouped(end.since)}`,
    ],
    limit: () => ["limit", "the step limit was reached"],
    stopped: () => ["stopped", "the run was stopped before its end"],
  }[end.kind]();
  const tiled = 1 + tilesIn(execution.cells).filter((site) => world.layer.has(site)).length;
  return {
    name,
    reason,
    isSuccess: ["coated", "aligned", "halted"].includes(name),
    answer: end.kind === "halted" ? execution.effect.answer : null,
    steps: execution.steps - (hasFailed ? 1 : 0),
    lastStep: execution.steps,
    repeatsAfter: end.since ?? null,
    layer: world.layer.size,
    tiled,
  };
}

function judge(world, { cells, carrying }) {
  const { task, startsCarrying } = world.machine.setting;
  const { untiled, stray } = flawsOf(world, cells);
  const short = (words) => ["incomplete", `the agent halted ${words}`];
  if (task === "coat") {
    if (untiled.length > 0) return short("before the object was covered");
    if (stray.length > 0) return short("and left tiles outside the layer around the object");
    return ["coated", "the agent covered the object with one layer of tiles, and halted"];
  }
  if (task === "line") {
    if (carrying && !startsCarrying) return short("with a tile in its hands");
    if (stray.length > 0) return short("before the tiles formed a line");
    return ["aligned", "the agent put all tiles on one straight line, and halted"];
  }
  return ["halted", "the agent halted"];
}
