"""Judges triangle.agent: all tiles must form a triangle, whose last column may be unfinished."""

import json
import sys


def fault(count: int, tiles: set[tuple[int, int]]) -> str | None:
    """A tile is (x, y). The plane is x + y + z = 0, where NE adds 1 to x and N adds 1 to y."""
    if len(tiles) != count:
        return f"{len(tiles)} of the {count} tiles lie in the plane"
    x, y = min(tiles)
    triangle = [(x + column, y - row) for column in range(count) for row in range(column + 1)]
    strays = tiles - set(triangle[:count])
    return f"{len(strays)} of the {count} tiles lie outside the triangle" if strays else None


for line in sys.stdin:
    run = json.loads(line)
    tiles = {(x, y) for x, y, z, _ in run["tiles"] if x + y + z == 0}
    print(fault(len(run["nodes"]), tiles) or "ok", flush=True)
