"""Print the trace of a rhombot table on an object or a heap, from the default start.

Usage: python3 tools/run_table.py MACHINE.toml OBJECT.txt [MAX_STEPS]

OBJECT.txt has `x y z` on each line, and for a heap perhaps a type after that.

A second interpreter, written from docs/table.md, that knows nothing but the table. It trusts
the table (`rhombot verify` checks one), notices no loops, and needs Python 3.11. An answer goes
to standard error.
"""

import functools
import itertools
import operator
import re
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


def whole(word: str) -> int:
    """Also in NumPy's spelling, 1.000000000000000000e+00."""
    if not float(word).is_integer():
        raise ValueError(f"{word} is no whole number")
    return int(float(word))


def beside(node: Node, name: str) -> Node:
    return tuple(a + b for a, b in zip(node, OFFSETS[name], strict=True))


def with_bits(tile_type: int, bits: str) -> int:
    """The type with the bits that are not `?` overwritten."""
    digits = zip(bits.rjust(16, "?"), f"{tile_type:016b}", strict=True)
    return int("".join(old if new == "?" else new for new, old in digits), 2)


class Names:
    """The names of the tile types. Format version 1 has none."""

    def __init__(self, fields: list[dict[str, Any]]) -> None:
        self.values: dict[str, list[str]] = {field["name"]: field["values"] for field in fields}
        *strides, self.count = itertools.accumulate(map(len, self.values.values()), operator.mul, initial=1)
        self.strides = dict(zip(self.values, strides, strict=True))
        self.of_whole_types = self.values["type"] if list(self.values) == ["type"] else []

    def position(self, field: str | None, word: str) -> int:
        """Of a value in its field; without a field, the number of a type."""
        values = self.of_whole_types if field is None else self.values[field]
        return values.index(word) if word in values else whole(word)

    def digit(self, tile_type: int, field: str) -> int:
        return tile_type // self.strides[field] % len(self.values[field])

    def changed(self, tile_type: int, words: list[str]) -> int:
        """The type that a `place` or a `retype` with these operands makes of it."""
        if words[0] == "bits" and len(words) == 2:
            return with_bits(tile_type, words[1])
        if "=" not in words[0]:
            return self.position(None, words[0])
        if len(words) == len(self.values):
            tile_type = 0
        for field, word in (word.split("=") for word in words):
            tile_type += (self.position(field, word) - self.digit(tile_type, field)) * self.strides[field]
        return tile_type

    def passes(self, tile_type: int, field: str, relation: str, values: str) -> bool:
        if (field, relation) == ("bits", " "):
            return tile_type == with_bits(tile_type, values)
        if "=" in relation and tile_type >= self.count:
            return False
        own, among = (self.digit(tile_type, field), field) if "=" in relation else (tile_type, None)
        ends = ([self.position(among, end) for end in word.split("..")] for word in values.split()[::2])
        return any(first_last[0] <= own <= first_last[-1] for first_last in ends) == (relation in (" ", "="))


@functools.cache
def fits(cell: Cell, condition: str, names: Names) -> bool:
    kind, tile_type = cell
    if condition.startswith("not "):
        return not fits(cell, condition[4:], names)
    kinds, tests = re.findall(r"^(\w+(?: or \w+)*)(.*)", condition)[0]
    if kind in ("empty", "object"):
        return kind in kinds.split()
    tests = re.findall(r" ([^ =!]+)(!=|=| not | )(\S+(?: n?or \S+)*)", tests)
    return bool({kind, "tiled"} & set(kinds.split())) and all(
        names.passes(tile_type, *test) for test in tests
    )


def matches(pattern: str, view: dict[str, Cell], names: Names) -> bool:
    for words in map(str.split, pattern.split(",")):
        cells = list(itertools.takewhile(OFFSETS.__contains__, words))  # none in `any` and `otherwise`
        if not all(fits(view[cell], " ".join(words[len(cells) :]), names) for cell in cells):
            return False
    return True


def run(machine: dict[str, Any], nodes: dict[Node, str]) -> Iterator[str]:
    states = {name: state for table in machine["table"] for name, state in table["state"].items()}
    names = Names(machine.get("tile_fields", []))

    @functools.cache
    def rule_for(name: str, view: tuple[Cell, ...]) -> list[str]:
        """The action, which may be empty, and the target."""
        state, cells = states[name], dict(zip(OFFSETS, view, strict=True))
        found = ""
        for guard, rest in (map(str.strip, rule.split(":", 1)) for rule in state["rules"]):
            patterns = (
                machine["class"][state["class"].strip()][guard] if "class" in state else guard.split("|")
            )
            if any(matches(pattern, cells, names) for pattern in patterns):
                found = rest
                if patterns[0].strip() != "otherwise":  # which gives way to any other rule
                    break
        ends = found.split()[0] in ("halt", "stuck")
        return ["", found] if ends else [part.strip() for part in found.split("->", 1)]

    if machine.get("task", "coat") in ("coat", "build"):
        agent = beside(max(nodes), "UNE")
        world = dict.fromkeys(nodes, ("object", 0)) | {agent: ("depot", 0)}
    else:
        agent = max(nodes)
        world = {node: ("tile", names.changed(0, word.split() or ["0"])) for node, word in nodes.items()}
    carrying, target, calls = machine.get("start_carrying", False), machine["start"].strip(), list[str]()
    while True:
        view = tuple(world.get(beside(agent, name), EMPTY) for name in OFFSETS)
        action = ""
        while not action:
            word, *rest = [""] if target in states else target.split(maxsplit=1)
            if word == "halt":
                if rest:
                    print("answer:", *rest, file=sys.stderr)
                yield "halt"
                return
            if word == "stuck":
                sys.exit(f"{target} at {agent}")
            if word == "exit":
                resume = (map(str.strip, entry.split("->", 1)) for entry in states[calls.pop()]["resume"])
                target = next(after for taken, after in resume if [taken] == rest)
            elif "call" in states[target]:
                calls.append(target)
                target = states[target]["call"].strip()
            else:
                action, target = rule_for(target, view)

        kind, tile_type = view[0]
        match action.split():
            case ["move", name] if world.get(beside(agent, name), EMPTY)[0] != "object":
                agent = beside(agent, name)
                yield f"move {name}"
            case ["take"] if kind != "empty" and not carrying:
                carrying, world[agent] = True, view[0] if kind == "depot" else EMPTY
                yield "take"
            case ["place", *words] if kind == "empty" and carrying:
                carrying, world[agent] = False, ("tile", names.changed(0, words))
                yield f"place {world[agent][1]}"
            case ["retype", *words] if kind != "empty" and (
                (tile_type := names.changed(tile_type, words)) < machine["tile_types"]
            ):
                world[agent] = (kind, tile_type)
                yield f"retype {tile_type}"
            case _:
                sys.exit(f"illegal: {action} at {agent}")


def main(table: str, nodes: str, max_steps: str = "") -> None:
    machine = tomllib.loads(Path(table).read_text("utf-8-sig"))
    if machine.get("version") not in (1, 2, 3, 4):
        raise ValueError(f"{table} is no table of format version 1 to 4")
    listed: dict[Node, str] = {}
    for number, line in enumerate(Path(nodes).read_text("utf-8-sig").splitlines(), 1):
        match line.partition("#")[0].replace(",", " ").split():
            case [] | ["x", "y", "z"] | ["x", "y", "z", "type"]:
                pass
            case [x, y, z, *tile_type]:
                listed[whole(x), whole(y), whole(z)] = " ".join(tile_type)
            case _:
                raise ValueError(f"{nodes}: line {number} is no node")
    for action in itertools.islice(run(machine, listed), int(max_steps) if max_steps else None):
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
