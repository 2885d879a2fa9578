"""Print the trace of a rhombot table on an object, from the default depot.

Usage: python3 tools/run_table.py MACHINE.toml OBJECT.txt [MAX_STEPS]

A second interpreter, written from docs/table.md, that knows nothing but the table. It trusts
the table (`rhombot verify` checks one), notices no loops, and needs Python 3.11.
"""

import functools
import itertools
import signal
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = tuple[int, ...]
Cell = tuple[str, int]  # a kind and a tile type

# fmt: off
OFFSETS = {
    "HERE": (0, 0, 0), "UNE": (1, 1, 0), "UW": (0, 1, 1), "USE": (1, 0, 1), "N": (0, 1, -1),
    "NW": (-1, 1, 0), "SW": (-1, 0, 1), "S": (0, -1, 1), "SE": (1, -1, 0), "NE": (1, 0, -1),
    "DNW": (-1, 0, -1), "DSW": (-1, -1, 0), "DE": (0, -1, -1),
}
# fmt: on
EMPTY = ("empty", 0)


def beside(node: Node, name: str) -> Node:
    return tuple(a + b for a, b in zip(node, OFFSETS[name], strict=True))


def with_bits(tile_type: int, bits: str) -> int:
    """The type with the bits that are not `?` overwritten."""
    digits = zip(bits.rjust(16, "?"), f"{tile_type:016b}", strict=True)
    return int("".join(old if new == "?" else new for new, old in digits), 2)


@functools.cache
def fits(cell: Cell, *words: str) -> bool:
    kind, tile_type = cell
    match words:
        case [*kinds, "type", number]:
            return fits(cell, *kinds) and tile_type == int(number)
        case [*kinds, "bits", bits]:
            return fits(cell, *kinds) and tile_type == with_bits(tile_type, bits)
        case ["not", other]:
            return not fits(cell, other)
    return kind in words or ("tiled" in words and kind in ("tile", "depot"))


def matches(pattern: str, view: dict[str, Cell]) -> bool:
    for words in map(str.split, pattern.split(",")):
        names = [word for word in words if word in OFFSETS]  # none in `any`
        if not all(fits(view[name], *words[len(names) :]) for name in names):
            return False
    return True


def run(machine: dict[str, Any], solid: set[Node]) -> Iterator[str]:
    states = {name: state for table in machine["table"] for name, state in table["state"].items()}

    @functools.cache
    def rule_for(name: str, view: tuple[Cell, ...]) -> list[str]:
        """The action, which may be empty, and the target."""
        state, cells = states[name], dict(zip(OFFSETS, view, strict=True))
        for guard, rest in (map(str.strip, rule.split(":", 1)) for rule in state["rules"]):
            patterns = machine["class"][state["class"]][guard] if "class" in state else guard.split("|")
            if any(matches(pattern, cells) for pattern in patterns):
                ends = rest.startswith(("halt", "stuck"))
                return ["", rest] if ends else [part.strip() for part in rest.split("->", 1)]
        sys.exit(f"state {name} has no rule for {cells}")

    agent = beside(max(solid), "UNE")
    world = dict.fromkeys(solid, ("object", 0)) | {agent: ("depot", 0)}
    carrying, target, calls = False, machine["start"], list[str]()
    while True:
        view = tuple(world.get(beside(agent, name), EMPTY) for name in OFFSETS)
        action = ""
        while not action:
            word, _, rest = target.partition(" ")
            if word == "halt":
                yield "halt"
                return
            if word == "stuck":
                sys.exit(f"{target} at {agent}")
            if word == "exit":
                resume = (map(str.strip, entry.split("->", 1)) for entry in states[calls.pop()]["resume"])
                target = next(after for taken, after in resume if taken == rest.strip())
            elif "call" in states[target]:
                calls.append(target)
                target = states[target]["call"]
            else:
                action, target = rule_for(target, view)

        kind, tile_type = view[0]
        match action.split():
            case ["move", name] if beside(agent, name) not in solid:
                agent = beside(agent, name)
                yield f"move {name}"
            case ["take"] if kind != "empty" and not carrying:
                carrying, world[agent] = True, view[0] if kind == "depot" else EMPTY
                yield "take"
            case ["place", number] if kind == "empty" and carrying:
                carrying, world[agent] = False, ("tile", int(number))
                yield f"place {int(number)}"
            case ["retype", *bits, new] if kind != "empty" and (
                (tile_type := with_bits(tile_type, new) if bits else int(new)) < machine["tile_types"]
            ):
                world[agent] = (kind, tile_type)
                yield f"retype {tile_type}"
            case _:
                sys.exit(f"illegal: {action} at {agent}")


def main(table: str, nodes: str, max_steps: str = "") -> None:
    machine = tomllib.loads(Path(table).read_text("utf-8-sig"))
    if machine.get("version") != 1:
        raise ValueError(f"{table} is no table of format version 1")
    lines = (line.partition("#")[0].split() for line in Path(nodes).read_text("utf-8-sig").splitlines())
    solid: set[Node] = {(int(x), int(y), int(z)) for x, y, z in filter(None, lines)}
    for action in itertools.islice(run(machine, solid), int(max_steps) if max_steps else None):
        print(action)


if __name__ == "__main__":
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        if len(sys.argv) not in (3, 4):
            raise ValueError("give a table and an object")
        main(*sys.argv[1:])
    except (OSError, ValueError) as error:
        print(f"error: {error}\n\n{__doc__}", file=sys.stderr)
        sys.exit(2)
