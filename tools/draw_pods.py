"""Draw docs/images/pods.svg: the pods in space, and the path of `pods` on a flat layer."""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

Point = tuple[float, float]
Cell = tuple[int, int]

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "images" / "pods.svg"
WIDTH, HEIGHT = 860, 340

INK, FAINT, DEPOT = "#24292f", "#c5ccd6", "#22b573"
EMPTY, PATH, DONE, FREE = "#eef1f5", "#ffd08a", "#9db0cc", "#b9e4f2"

CORNERS = {"HERE": (0, 0, 0), "UNE": (1, 1, 0), "USE": (1, 0, 1), "UW": (0, 1, 1)}

# The flat layer is the plane z = x + y, and a cell is the x and y of a node in it.
STEPS = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
DOORS = [(0, 0), (2, 0), (2, 2), (4, 2), (6, 2)]
DONE_CELLS = [(0, 4), (1, 4), (0, 5), (2, 4), (3, 4), (2, 5), (-2, 4), (-1, 4), (-2, 5), (1, 5), (-1, 5)]


def line(points: Iterable[Point], colour: str, width: float, fill: str = "none") -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{listed}" stroke="{colour}" stroke-width="{width}" fill="{fill}"/>'


def dot(point: Point, fill: str, radius: float = 5.5) -> str:
    return f'<circle cx="{point[0]:.1f}" cy="{point[1]:.1f}" r="{radius}" fill="{fill}" stroke="{INK}"/>'


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'


def blob(points: list[Point], colour: str) -> str:
    """A rounded area around one point or several."""
    return line([*points, points[0]], colour, 24, colour)


def space() -> Iterator[str]:
    """Four pods, each in its unit cube."""

    def project(x: int, y: int, z: int) -> Point:
        return (40 + 68 * x + 22 * y, 270 - 68 * z - 20 * y)

    for left, bottom in itertools.product((0, 2), repeat=2):
        cube = list(itertools.product((left, left + 1), (0, 1), (bottom, bottom + 1)))
        for a, b in itertools.combinations(cube, 2):
            if math.dist(a, b) == 1:
                yield line([project(*a), project(*b)], FAINT, 1)
        corners = [project(left + x, y, bottom + z) for x, y, z in CORNERS.values()]
        for face in itertools.combinations(corners, 3):
            yield f'<g opacity="0.45">{line([*face, face[0]], INK, 1, FAINT)}</g>'
        yield from (dot(corner, "white", 4) for corner in corners)
    for name, (x, y) in zip(CORNERS, [(-8, 17), (7, 5), (7, 5), (-10, -9)], strict=True):
        across, down = project(*CORNERS[name])
        yield text(across + x, down + y, name)
    yield text(155, 322, "Each pod has four corners.", "middle")


def pod_of(cell: Cell) -> tuple[int, int, int]:
    x, y = cell
    return (x // 2, y // 2, (x + y) // 2)


def members(cell: Cell) -> list[Cell]:
    return [cell, *(other for other in neighbours(cell) if pod_of(other) == pod_of(cell))]


def neighbours(cell: Cell) -> list[Cell]:
    return [(cell[0] + x, cell[1] + y) for x, y in STEPS]


def colour_of(cell: Cell) -> str:
    path = [pod_of(door) for door in DOORS]
    if pod_of(cell) in path:
        return PATH
    if cell in DONE_CELLS:
        return DONE
    touched = {pod_of(other) for member in members(cell) for other in neighbours(member)}
    return FREE if touched & set(path) == {path[-1]} else EMPTY


def layer() -> Iterator[str]:
    def project(cell: Cell) -> Point:
        return (385 + 40 * (cell[0] + cell[1] / 2), 225 - 20 * math.sqrt(3) * cell[1])

    # These pods make a patch with about straight sides.
    firsts = [(x, y) for y in (0, 2, 4) for x in range(-y // 4 * 2, 10, 2) if 0 <= x + y / 2 <= 10]
    pods = [members(first) for first in firsts] + [[(x + 1, y + 1)] for x, y in firsts if x + y / 2 < 10]
    yield from (blob([project(cell) for cell in pod], colour_of(pod[0])) for pod in pods)
    for before, door in itertools.pairwise(DOORS):
        way_out = next(cell for cell in members(before) if cell in neighbours(door))
        yield line(map(project, [before, way_out, door]), INK, 2)
    for cell in itertools.chain(*pods):
        yield dot(
            project(cell), DEPOT if cell == DOORS[0] else INK if cell in DOORS + DONE_CELLS else "white"
        )


def legend() -> Iterator[str]:
    for x, colour, name in [(385, PATH, "on the path"), (510, DONE, "done"), (595, EMPTY, "empty")]:
        yield blob([(x, 292)], colour) + text(x + 18, 297, name)
    yield blob([(690, 292)], FREE) + text(708, 297, "empty and free")
    for x, colour, name in [(385, DEPOT, "depot"), (510, INK, "tile"), (595, "white", "gap")]:
        yield dot((x, 322), colour) + text(x + 18, 327, name)


def main() -> None:
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" '
        f'font-size="14" fill="{INK}" stroke-linejoin="round" stroke-linecap="round">'
    )
    paper = f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>'
    PICTURE.write_text("\n".join([head, paper, *space(), *layer(), *legend(), "</svg>\n"]))


if __name__ == "__main__":
    main()
