"""Judges two_layers.agent: the tiles must fill the layer around the object, and the layer around that."""

import itertools
import json
import sys

Node = tuple[int, int, int]

# The twelve directions change two of the three coordinates by 1.
OFFSETS = [offset for offset in itertools.product((-1, 0, 1), repeat=3) if offset.count(0) == 1]


def neighbours(nodes: set[Node]) -> set[Node]:
    return {(x + dx, y + dy, z + dz) for x, y, z in nodes for dx, dy, dz in OFFSETS}


def inner_layer(solid: set[Node], depot: Node) -> set[Node]:
    """The empty nodes that touch the object, without those in cavities that the agent cannot reach."""
    touching = neighbours(solid) - solid
    layer, newest = {depot}, {depot}
    while newest:
        newest = (neighbours(newest) & touching) - layer
        layer |= newest
    return layer


def fault(solid: set[Node], depot: Node, tiles: set[Node]) -> str | None:
    inner = inner_layer(solid, depot)
    both = (inner | neighbours(inner)) - solid
    if untiled := both - tiles - {depot}:
        return f"{len(untiled)} of the {len(both)} nodes have no tile, such as {min(untiled)}"
    if strays := tiles - both:
        return f"{len(strays)} of the {len(tiles)} tiles lie outside the two layers, such as {min(strays)}"
    return None


for line in sys.stdin:
    run = json.loads(line)
    solid = {(x, y, z) for x, y, z in run["nodes"]}
    tiles = {(x, y, z) for x, y, z, _ in run["tiles"]}
    print(fault(solid, tuple(run["start"]), tiles) or "ok", flush=True)
