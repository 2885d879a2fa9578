"""Repeat the experiments of docs/experiments.md, with `rhombot sweep`.

Each rewrites its own table, and `compare` the plot, on that page.

compare    measures all coating machines on the same objects
best-case  measures how far the paper's algorithm is from the lower bound
excess     measures the steps that geodesic and rotor take beyond that bound, on lines and combs
shortcuts  computes how much faster than the bound an agent can be if it leaves the layer
check      runs machines on all small objects and on random ones, with --check
"""

import argparse
import csv
import itertools
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from run_table import OFFSETS, beside

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "experiments.md"
TYPES_PLOT = ROOT / "docs" / "images" / "types-and-steps.svg"

Row = dict[str, str]
Summary = dict[str, Any]
Node = tuple[int, ...]

TANGLES = "tangle:40..120..40,1..700"
SCATTERS = "scatter:40..160..40,1..500"
WIDER_SCATTERS = "scatter:10..200..10,1..100"

# For each machine, the most nodes up to which it meets every object, and its sweeps of random objects.
# One node more takes over ten times as long. A high genus is rare, so it is picked out of longer ranges.
CHECKS: dict[str, tuple[int, list[str]]] = {
    "simple": (6, ["tangle:20..100..20,1..160 --genus 0"]),
    "smooth": (6, []),
    "universal": (4, ["tangle:24,1..200", "tangle:48,1..200 --genus 1..4", "tangle:72,1..500 --genus 3..4"]),
    "snake": (6, [TANGLES, SCATTERS]),
    "pods": (6, [TANGLES]),
    "geodesic": (6, [TANGLES, SCATTERS]),
    "rotor": (6, [TANGLES, SCATTERS]),
    "wavefront": (6, [WIDER_SCATTERS]),
    "wavefront-lean": (6, [WIDER_SCATTERS]),
    "line": (6, ["heap:8..200..8,1..40"]),
}

COATING_MACHINES = [machine for machine in CHECKS if machine != "line"]
# Every machine promises to coat the first family, which is the one that is plotted.
FAMILIES = ["octahedron:4..28..4", "line:50..450..80", "torus:5..45..8,2", "serpentine:4..12..2"]

DIRECTIONS = [name for name in OFFSETS if name != "HERE"]
OPPOSITE = {a: b for a in DIRECTIONS for b in DIRECTIONS if beside(OFFSETS[a], b) == OFFSETS["HERE"]}
# A schedule is a program with one statement for each step, and a source file has at most 1 MB.
MOST_ROWS_RUN = 5


def answer(binary: Path, arguments: list[str]) -> dict[str, Any]:
    """Give the JSON that a command prints, or exit if it fails."""
    print("rhombot", *arguments, file=sys.stderr)
    finished = subprocess.run([binary, *arguments, "--json"], stdout=subprocess.PIPE, check=False)
    if finished.returncode != 0:
        sys.exit(finished.returncode)
    return dict(json.loads(finished.stdout))


def sweep(binary: Path, arguments: list[str]) -> tuple[list[Row], list[Summary]]:
    """Give the rows and the summaries of a sweep, or exit if a run fails."""
    # A fresh file, because rows of an earlier build would be resumed.
    with tempfile.TemporaryDirectory() as folder:
        runs = Path(folder, "runs.csv")
        summaries = answer(binary, ["sweep", *arguments, "--csv", str(runs)])["machines"]
        with runs.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file)), summaries


def table_row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def rewrite_page(pattern: str, text: str) -> None:
    """Print the text, and put it on the page in place of the one match of the pattern."""
    print(text)
    page, count = re.subn(pattern, text, PAGE.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{PAGE} should have one match of {pattern}, and has {count}")
    PAGE.write_text(page, encoding="utf-8")


def publish(name: str, table: list[list[str]]) -> None:
    """Put a table, whose first row is its header, after the comment that bears its name."""
    header, *rows = map(table_row, table)
    lines = [header, "|---|" + "--:|" * (len(table[0]) - 1), *rows]
    rewrite_page(rf"(?<=<!--{name}-->\n\n)(\|.*\n)*", "\n".join(lines) + "\n")


def layers(rows: list[Row]) -> str:
    sizes = [int(row["layer"]) for row in rows]
    return f"{min(sizes):,}–{max(sizes):,}"


def check(binary: Path, machine: str) -> None:
    size, sweeps = CHECKS[machine]
    command = ["sweep", machine, f"every:1..{size}", "--depots", "all", "--check"]
    [summary] = answer(binary, command)["machines"]
    if summary["exhaustive"]["sizes"] != list(range(1, size + 1)):
        sys.exit(f"{machine} did not meet every size: {summary['exhaustive']}")
    commands = [[machine, *objects.split(), "--depots", "1", "--check"] for objects in sweeps]
    rows = [row for command in commands for row in sweep(binary, command)[0]]
    for row in rows:
        if row.get("laid_outside", "0") != "0":
            sys.exit(f"this run laid a tile outside the layer: {row}")
    largest = max((int(row.get("layer") or row["tiles"]) for row in rows), default=None)
    random = ["–", "–"] if largest is None else [f"{len(rows):,}", f"{largest:,}"]
    cells = [f"`{machine}`", str(size), f"{summary['runs']:,}", *random]
    rewrite_page(rf"(?m)^\| `{machine}` \| \d \|.*", table_row(cells))


def ratio(value: float) -> str:
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def over_bound(row: Row) -> float:
    return int(row["steps"]) / int(row["lower_bound"])


def exponent(rows: list[Row], value: Callable[[Row], float]) -> str:
    """The slope of the least-squares line through the log of the value against that of the layer."""
    sizes, values = [math.log(int(row["layer"])) for row in rows], [math.log(value(row)) for row in rows]
    return f"{statistics.linear_regression(sizes, values).slope:.2f}"


def types_against_steps(points: list[tuple[str, int, int]], bound: int, title: str) -> str:
    """An SVG with a named dot for each machine's tile types and steps, on logarithmic axes."""
    left, right, top, bottom, line_height = 80, 740, 20, 380, 14
    low = math.floor(math.log10(bound))
    high = math.ceil(math.log10(max(steps for _, _, steps in points)))
    widest = math.log2(max(types for _, types, _ in points))

    def x(types: int) -> float:
        return left + (right - left) * (math.log2(types) + 5) / (widest + 8.5)

    def y(steps: float) -> float:
        return bottom - (bottom - top) * (math.log10(steps) - low) / (high - low)

    def text(at_x: float, at_y: float, words: str, anchor: str) -> str:
        return f'<text x="{at_x:.0f}" y="{at_y + 5:.0f}" text-anchor="{anchor}">{words}</text>'

    parts = ['<rect width="760" height="440" fill="white"/>']
    for power in range(low, high + 1):
        raised = str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
        parts.append(f'<path d="M{left} {y(10**power):.0f}H{right}" stroke="#e5e5e5"/>')
        parts.append(text(left - 8, y(10**power), f"10{raised}", "end"))
    for types in (16**power for power in range(int(widest) // 4 + 1)):
        parts.append(f'<path d="M{x(types):.0f} {top}V{bottom}" stroke="#e5e5e5"/>')
        parts.append(text(x(types), bottom + 16, f"{types:,}", "middle"))
    parts += [
        f'<path d="M{left} {y(bound):.0f}H{right}" stroke="#777" stroke-dasharray="6 4"/>',
        text(right, y(bound) - 12, "lower bound", "end"),
        text((left + right) / 2, bottom + 42, "tile types in the table", "middle"),
        f'<g transform="rotate(-90)">{text(-(top + bottom) / 2, 20, title, "middle")}</g>',
    ]
    # Machines whose dots nearly coincide share a label.
    labels: list[tuple[int, float, list[str]]] = []
    for machine, types, steps in sorted(points, key=lambda point: point[1:]):
        parts.append(f'<circle cx="{x(types):.1f}" cy="{y(steps):.1f}" r="4" fill="#0072b2"/>')
        if labels and labels[-1][0] == types and labels[-1][1] - y(steps) < line_height:
            labels[-1][2].append(machine)
        else:
            labels.append((types, y(steps), [machine]))
    for types, height, machines in labels:
        place = (x(types) - 9, height) if types == 1 else (x(types) + 8, height - 9)
        parts.append(text(*place, ", ".join(machines), "end" if types == 1 else "start"))
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 440" font-family="sans-serif" font-size="15">'
    return "\n".join([svg, *parts, "</svg>\n"])


def compare(binary: Path) -> None:
    machines = ",".join(COATING_MACHINES)
    sweeps = [sweep(binary, [machines, family])[0] for family in FAMILIES]

    def cell(rows: list[Row], machine: str) -> str:
        own = [row for row in rows if row["machine"] == machine]
        if not own:
            return "–"
        return f"{ratio(over_bound(own[-1]))} ({exponent(own, lambda row: int(row['steps']))})"

    table = [["Machine", *(f"`{family}`" for family in FAMILIES)]]
    table += [[f"`{machine}`", *(cell(rows, machine) for rows in sweeps)] for machine in COATING_MACHINES]
    table.append(["Bound", *(f"({exponent(rows, lambda row: int(row['lower_bound']))})" for rows in sweeps)])
    table.append(["n", *map(layers, sweeps)])
    publish("compare", table)

    largest = [row for row in sweeps[0] if row["object"] == sweeps[0][-1]["object"]]
    types = {machine: answer(binary, ["verify", machine])["tile_types"] for machine in COATING_MACHINES}
    points = [(row["machine"], types[row["machine"]], int(row["steps"])) for row in largest]
    plot = types_against_steps(points, int(largest[0]["lower_bound"]), f"steps on {largest[0]['object']}")
    TYPES_PLOT.write_text(plot, encoding="utf-8")


def stacked_serpentines(rows: int) -> str:
    """The nodes of one thread that winds through as many serpentines as each has rows, an even number."""
    moves = []
    for plane, row in itertools.product(range(rows), repeat=2):
        across, along = (-1) ** plane, (-1) ** row
        moves += [(along, along, 0)] * 3 * rows
        if row < rows - 1:
            moves += [(across, -across, 0)] * 3
        else:
            # A sharper bend into the next plane would make a narrow hole.
            moves += [(-1, 0, 1) if across > 0 else (0, -1, 1)] * 3 + [(-across, across, 0)] * 3
    x, y, z = (itertools.accumulate(axis, initial=0) for axis in zip(*moves, strict=True))
    return "".join(f"{node}\n" for node in zip(x, y, z, strict=True))


def best_case(binary: Path) -> None:
    table = [["Objects", "n", "Ratio", "Exponent"]]
    with tempfile.TemporaryDirectory() as stacks:
        for size in range(8, 17, 2):
            Path(stacks, f"{size:02}.txt").write_text(stacked_serpentines(size), encoding="utf-8")
        for objects in ["line:1000..5000..1000", "ball:20..100..20", "serpentine:10..50..10", stacks]:
            rows, _ = sweep(binary, ["simple", objects])
            ratios = "–".join(ratio(over_bound(row)) for row in (rows[0], rows[-1]))
            name = "Stacked serpentines" if objects == stacks else f"`{objects}`"
            table.append([name, layers(rows), ratios, exponent(rows, over_bound)])
    publish("best-case", table)


def write_object(folder: str, nodes: Iterable[Node]) -> str:
    path = Path(folder, "object.txt")
    path.write_text("".join(f"{node}\n" for node in nodes), encoding="utf-8")
    return str(path)


def depot_option(depot: Node) -> str:
    return f"--depot={','.join(map(str, depot))}"


def comb(teeth: int, length: int) -> tuple[list[Node], Node]:
    """The nodes of a comb, and a depot beside the tip of its last tooth."""
    nodes: list[Node] = [(2 * j, 3 * j + i, 3 * j + i) for j in range(teeth) for i in range(length)]
    joints = [(2 * j + x, 3 * j + 2, 3 * j + x) for j in range(teeth - 1) for x in (1, 2)]
    return nodes + joints, beside(nodes[-1], "NE")


def excess(binary: Path) -> None:
    table = [["Object", "n", "`geodesic`", "`rotor`"]]

    def measure(name: str, *where: str) -> None:
        runs = [answer(binary, ["run", machine, *where]) for machine in ("geodesic", "rotor")]
        beyond = ((run["steps"] - run["lower_bound"]) / run["layer"] for run in runs)
        table.append([name, f"{runs[0]['layer']:,}", *(f"{steps:,.1f}" for steps in beyond)])

    for line in ("line:150", "line:1500"):
        measure(f"`{line}`", line)
    with tempfile.TemporaryDirectory() as folder:
        for teeth, length in ((8, 60), (16, 120)):
            nodes, depot = comb(teeth, length)
            measure(
                f"A comb with {teeth} teeth of {length} nodes",
                write_object(folder, nodes),
                depot_option(depot),
            )
    publish("excess", table)


def wide_serpentine(rows: int) -> set[Node]:
    """Rows of 3 * `rows` moves along UNE, four moves apart along SE, and joined at alternate ends."""
    length = 3 * rows
    places = itertools.product(range(4 * rows - 3), range(length + 1))
    return {
        (along + across, along - across, 0)
        for across, along in places
        if across % 4 == 0 or along == (length if across // 4 % 2 == 0 else 0)
    }


def shortest_paths(depot: Node, may_move: Callable[[Node, Node], bool]) -> dict[Node, list[str]]:
    """The moves from the depot to each node that can be reached, nearest node first."""
    paths: dict[Node, list[str]] = {depot: []}
    reached = [depot]
    for node in reached:
        for direction in DIRECTIONS:
            if (neighbour := beside(node, direction)) not in paths and may_move(node, neighbour):
                paths[neighbour] = [*paths[node], direction]
                reached.append(neighbour)
    return paths


def schedule_with_shortcuts(nodes: set[Node], depot: Node) -> list[str]:
    """Actions that coat an object without a cavity, on paths that cross single nodes outside the layer.

    The nearest nodes are tiled first. So when the agent stands outside the layer, the node before it on
    the path has a tile, and keeps the agent connected.
    """
    layer = {beside(node, direction) for node in nodes for direction in DIRECTIONS} - nodes
    paths = shortest_paths(depot, lambda node, to: to in layer or (node in layer and to not in nodes))
    actions: list[str] = []
    way_back: list[str] = []
    for path in (path for node, path in paths.items() if node in layer and node != depot):
        actions += [*way_back, "take", *(f"move {direction}" for direction in path), "place"]
        way_back = [f"move {OPPOSITE[direction]}" for direction in reversed(path)]
    return [*actions, "halt"]


def shortcuts(binary: Path) -> None:
    table = [["Rows", "n", "B", "Steps of the schedule", "B over those steps", "The steps were"]]
    depot = OFFSETS["DSW"]
    with tempfile.TemporaryDirectory() as folder:
        for rows in (2, 5, 10, 20, 40):
            nodes = wide_serpentine(rows)
            where = [write_object(folder, sorted(nodes)), depot_option(depot)]
            facts, actions = answer(binary, ["object", *where]), schedule_with_shortcuts(nodes, depot)
            if rows <= MOST_ROWS_RUN:
                program = Path(folder, "schedule.agent")
                program.write_text("\n".join(["proc main() {", *actions, "}"]), encoding="utf-8")
                if answer(binary, ["run", str(program), *where, "--check"])["steps"] != len(actions):
                    sys.exit(f"the run with {rows} rows does not take the steps that were computed")
            counts = (f"{count:,}" for count in (rows, facts["layer"], facts["lower_bound"], len(actions)))
            how = "run with `--check`" if rows <= MOST_ROWS_RUN else "only computed"
            table.append([*counts, f"{facts['lower_bound'] / len(actions):.1f}", how])
    publish("shortcuts", table)


def main() -> None:
    tables = {"compare": compare, "best-case": best_case, "excess": excess, "shortcuts": shortcuts}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiment", choices=[*tables, "check"])
    parser.add_argument("--machine", choices=CHECKS, help="check this one alone")
    parser.add_argument("--binary", type=Path, help="a rhombot to use in place of a fresh release build")
    options = parser.parse_args()
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=ROOT, check=True)
    binary = options.binary or ROOT / "target" / "release" / "rhombot"
    if options.binary and not binary.is_file():
        parser.error(f"there is no file {binary}")
    if options.experiment == "check":
        for machine in [options.machine] if options.machine else CHECKS:
            check(binary.resolve(), machine)
    else:
        tables[options.experiment](binary.resolve())


if __name__ == "__main__":
    main()
