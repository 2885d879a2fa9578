"""Judges parallelogram.agent: the answer must be right, and the tiles must stay where they are."""

import json
import sys
from itertools import combinations


def is_parallelogram(nodes: list[list[int]]) -> bool:
    """In the plane x + y + z = 0, any two coordinates name a node, and their ranges span a parallelogram."""
    extents = [max(values) - min(values) + 1 for values in zip(*nodes, strict=True)]
    return any(width * height == len(nodes) for width, height in combinations(extents, 2))


def fault(nodes: list[list[int]], tiles: list[list[int]], answer: str | None) -> str | None:
    if sorted(tile[:3] for tile in tiles) != nodes:
        return "a tile has moved"
    expected = "accept" if is_parallelogram(nodes) else "reject"
    return None if answer == expected else f"the answer is {answer}, but should be {expected}"


for line in sys.stdin:
    run = json.loads(line)
    print(fault(run["nodes"], run["tiles"], run["answer"]) or "ok", flush=True)
