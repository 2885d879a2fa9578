// What the debugger can run to: a line, a state or a node.
//
// A target has three parts: `words` name it, `on` names the automaton to search ("table" or "program"), and
// `isPassed(execution)` tells whether the execution's latest step passed the target.

import { nodeInWords } from "../page.js";

/** Whether the latest step passed a state that `isMarked` has a 1 for. */
function passesMarked(isMarked, { control }) {
  const { automaton, passes, passCount } = control;
  for (let pass = 0; pass < passCount; pass++) if (isMarked[automaton.stateOf(passes[pass])]) return true;
  return false;
}

export function statesTarget(words, states, machine) {
  const isMarked = new Uint8Array(machine.states.length);
  for (const { id } of states) isMarked[id] = 1;
  return { words, on: "table", isPassed: (execution) => passesMarked(isMarked, execution) };
}

export const stateTarget = (state, machine) => statesTarget(`state ${state.name}`, [state], machine);

/** A stored table knows only the lines on which its states look. */
export function lineTarget({ place, label, states }, machine) {
  const words = `line ${label ?? place}`;
  if (!machine.explored) return { ...statesTarget(words, states, machine), place };
  return { words, place, on: "program", isPassed: machine.explored.lineTest(place) };
}

/** The agent passes a node when it moves there or acts there. */
export const nodeTarget = (site, world) => ({
  words: `node ${nodeInWords(world.sites.node(site))}`,
  site,
  on: "table",
  isPassed: ({ agent }) => agent === site,
});
