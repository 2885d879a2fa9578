// Seeded random tables.
//
// A table drawn blindly breaks a rule within a few steps. Here the agent carries material in the odd states
// and exits, and looks before it acts. Rules lead on to later states, so that a run takes long to repeat
// itself. Only a wild state acts without looking, or is stuck.

const DIRECTIONS = "UNE UW USE N NW SW S SE NE DNW DSW DE".split(" ");
const OPPOSITES = "DSW DE DNW S SE NE N NW SW USE UNE UW".split(" ");

/** The TOML text. `below` gives a random number below its argument. */
export function randomTable(below) {
  const any = (choices) => choices[below(choices.length)];
  const [tables, size, types] = [any([1, 1, 2, 4]), 2 * (8 + below(50)), any([1, 3, 8, 50])];
  const [task, wildness] = [any(["coat", "build", "halt", "line"]), any([0, 50, 300])];
  const name = (table, state) => `t${table}s${state}`;

  const state = (table, index) => {
    const hands = index % 2;
    const later = Math.min((index >> 1) + 1 + below(2), size / 2 - 1);
    const to = (parity) =>
      table > 0 && below(4) === 0 ? `exit e${parity}` : name(table, 2 * later + parity);
    const direction = below(12);
    const [cell, back] = [DIRECTIONS[direction], OPPOSITES[direction]];
    const move = (way) => `move ${way} -> ${to(hands)}`;
    const either = (guard, then, otherwise) => `{ rules = ['${guard}: ${then}', 'otherwise: ${otherwise}'] }`;
    const skip = `-> ${index + 2 < size ? name(table, index + 2) : to(hands)}`;
    if (table === 0 && index > size / 2 && below(1000) < wildness) {
      const wild = any([
        `take -> ${to(1)}`,
        `take -> ${to(0)}`,
        `place 0 -> ${to(1)}`,
        `place 0 -> ${to(0)}`,
        `retype bits 1 -> ${to(hands)}`,
        move(cell),
        "stuck",
        "halt",
        `${move(cell).split("->")[0]}-> halt`,
      ]);
      return `{ rules = ['any: ${types === 1 ? wild.replace("bits 1", "0") : wild}'] }`;
    }
    if (table + 1 < tables && below(5) === 0) {
      const entry = name(table + 1 + below(tables - table - 1), 2 * below(size >> 2) + hands);
      return `{ call = '${entry}', resume = ['e0 -> ${to(0)}', 'e1 -> ${to(1)}'] }`;
    }
    // Moves keep to what is next to the object or a tile, or a run would soon fly off.
    const walk = `{ rules = ['${cell} tiled: ${move(cell)}', '${cell} not tiled, ${back} tiled: ${move(back)}', 'otherwise: ${skip}'] }`;
    return any([
      walk,
      walk,
      either(`HERE tiled, ${cell} empty`, move(cell), skip),
      either(`HERE tiled type 0..${below(types)}`, `retype ${below(types)} -> ${to(hands)}`, skip),
      hands
        ? either("HERE empty", `place ${below(types)} -> ${to(0)}`, skip)
        : either(any(["HERE depot", "HERE tiled"]), `take -> ${to(1)}`, skip),
    ]);
  };
  // The last two states of a table always move, so that no step goes round in a circle.
  const wander = (table, index) => {
    const direction = below(12);
    const next = table > 0 ? `exit e${index % 2}` : name(table, 2 * below(3) + (index % 2));
    const [cell, back] = [DIRECTIONS[direction], OPPOSITES[direction]];
    const homewards = DIRECTIONS.map(
      (way, at) =>
        `'${at > 0 ? `${DIRECTIONS.slice(0, at).join(" ")} not tiled, ` : ""}${way} tiled: move ${way} -> ${next}'`,
    );
    const away = [`'${cell} not object: move ${cell} -> ${next}'`, `'otherwise: move ${back} -> ${next}'`];
    return `{ rules = [${below(4) === 0 ? away : [...homewards, `'otherwise: move ${cell} -> ${next}'`]}] }`;
  };
  const text = [`version = 4\nname = 'random'\ntask = '${task}'\ntile_types = ${types}\nstart = 't0s0'`];
  for (let table = 0; table < tables; table++) {
    text.push(`[[table]]\nname = 't${table}'${table > 0 ? "\nexits = ['e0', 'e1']" : ""}`);
    for (let index = 0; index < size; index++) {
      text.push(`state.${name(table, index)} = ${(index + 2 < size ? state : wander)(table, index)}`);
    }
  }
  return text.join("\n");
}
