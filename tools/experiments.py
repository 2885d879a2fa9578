"""Repeat the experiments of docs/experiments.md, with `rhombot sweep`.

Each rewrites its own tables and plots on that page.

compare     measures all coating machines on the same objects
exhaustive  runs each on every small object, from every depot, with --check
check       runs some on random objects from random depots, with --check
"""

import argparse
import collections
import csv
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "experiments.md"
GROWTH_PLOT = ROOT / "docs" / "experiments.svg"
TYPES_PLOT = ROOT / "docs" / "images" / "types-and-steps.svg"

Row = dict[str, str]
Summary = dict[str, Any]

# Each machine with the fewest objects that it must meet, the genera among them, and its sweeps.
# A high genus is rare and takes a large object, so those are picked out of longer ranges.
CHECKS: list[tuple[str, int, set[str], list[str]]] = [
    ("simple", 500, {"0"}, ["tangle:20..100..20,1..160 --genus 0"]),
    (
        "universal",
        300,
        {"0", "1", "2", "3", "4"},
        ["tangle:24,1..200", "tangle:48,1..200 --genus 1..4", "tangle:72,1..500 --genus 3..4"],
    ),
    ("wavefront", 2000, {""}, ["scatter:10..200..10,1..100"]),
    ("wavefront-lean", 2000, {""}, ["scatter:10..200..10,1..100"]),
]

# The most nodes up to which each machine meets every object. One more takes over ten times as long.
EXHAUSTIVE = {
    "simple": 5,
    "smooth": 5,
    "universal": 3,
    "snake": 5,
    "pods": 5,
    "rotor": 5,
    "wavefront": 5,
    "wavefront-lean": 5,
}

MACHINES = ["simple", "smooth", "universal", "snake", "pods", "rotor", "wavefront", "wavefront-lean"]
# Every machine promises to coat the first two families. The first is the one that is plotted.
FAMILIES = ["octahedron:4..28..4", "line:50..450..80", "torus:5..45..8,2"]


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


def markdown(rows: list[list[str]]) -> str:
    """A table whose first row is its header, with figures flush right."""
    rule = ["---"] + ["---:"] * (len(rows[0]) - 1)
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])


def publish(name: str, table: list[list[str]]) -> None:
    """Print a table, and put it on the page between the comments that bear its name."""
    print(markdown(table))
    between = rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
    page, count = re.subn(between, f"\n{markdown(table)}\n", PAGE.read_text(encoding="utf-8"), count=1)
    if count != 1:
        sys.exit(f"{PAGE} has lost the comments around its table `{name}`")
    PAGE.write_text(page, encoding="utf-8")


def layers(rows: list[Row]) -> str:
    sizes = [int(row["layer"]) for row in rows]
    return f"{min(sizes):,} to {max(sizes):,}"


def check(binary: Path) -> None:
    table = [["Machine", "Objects", "Layers", "Genus × objects"]]
    for machine, least, genera, sweeps in CHECKS:
        commands = [[machine, *objects.split(), "--depots", "1", "--check"] for objects in sweeps]
        rows = [row for command in commands for row in sweep(binary, command)[0]]
        met = collections.Counter(row["genus"] for row in rows)
        if len(rows) < least or not genera <= met.keys():
            sys.exit(f"{machine} met too few objects, by genus: {dict(met)}")
        for row in rows:
            if (row["outcome"], row["check"], row["laid_outside"]) != ("coated", "passed", "0"):
                sys.exit(f"this run is not as promised: {row}")
        spread = ", ".join(f"{genus or 'narrow'} × {count:,}" for genus, count in sorted(met.items()))
        table.append([f"`{machine}`", f"{len(rows):,}", layers(rows), spread])
    publish("random", table)


def exhaustive(binary: Path) -> None:
    table = [["Machine", "Nodes, up to", "Objects coated", "Not promised", "Runs"]]
    for machine, size in EXHAUSTIVE.items():
        command = ["sweep", machine, f"every:1..{size}", "--depots", "all", "--check"]
        [summary] = answer(binary, command)["machines"]
        shown = summary["exhaustive"]
        if shown["sizes"] != list(range(1, size + 1)):
            sys.exit(f"{machine} did not meet every size: {shown}")
        counts = [f"{count:,}" for count in (shown["objects"], shown["skipped"], summary["runs"])]
        table.append([f"`{machine}`", str(size), *counts])
    publish("exhaustive", table)


def ratio(value: float) -> str:
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def bound_exponent(rows: list[Row]) -> float:
    points = {(math.log(int(row["layer"])), math.log(int(row["lower_bound"]))) for row in rows}
    return statistics.linear_regression(*zip(*sorted(points), strict=True)).slope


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
    plots = {FAMILIES[0]: ["--plot", str(GROWTH_PLOT)]}
    sweeps = [sweep(binary, [",".join(MACHINES), family, *plots.get(family, [])]) for family in FAMILIES]
    types = {machine: answer(binary, ["verify", machine])["tile_types"] for machine in MACHINES}

    rows, summaries = sweeps[0]
    costs = [["Machine", "Tile types", "Most in a run", "Steps over the bound, median", "Least", "Greatest"]]
    for found in summaries:
        ratios = [ratio(found["steps_over_bound"][key]) for key in ("median", "min", "max")]
        machine = found["machine"]
        costs.append([f"`{machine}`", f"{types[machine]:,}", f"{found['tile_types']:,}", *ratios])
    publish("costs", costs)

    largest = [row for row in rows if row["object"] == rows[-1]["object"]]
    points = [(row["machine"], types[row["machine"]], int(row["steps"])) for row in largest]
    plot = types_against_steps(points, int(rows[-1]["lower_bound"]), f"steps on {rows[-1]['object']}")
    TYPES_PLOT.write_text(plot, encoding="utf-8")

    growth = [["Machine", *(f"`{family}`" for family in FAMILIES)]]
    for index, machine in enumerate(MACHINES):
        exponents = [summaries[index]["exponent"] for _, summaries in sweeps]
        growth.append([f"`{machine}`", *("–" if value is None else f"{value:.2f}" for value in exponents)])
    growth.append(["The lower bound", *(f"{bound_exponent(rows):.2f}" for rows, _ in sweeps)])
    growth.append(["Nodes in the layers", *(layers(rows) for rows, _ in sweeps)])
    publish("growth", growth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    experiments = {"compare": compare, "exhaustive": exhaustive, "check": check}
    parser.add_argument("experiment", choices=experiments)
    parser.add_argument("--binary", type=Path, help="a rhombot to use in place of a fresh release build")
    options = parser.parse_args()
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=ROOT, check=True)
    binary = options.binary or ROOT / "target" / "release" / "rhombot"
    if options.binary and not binary.is_file():
        parser.error(f"there is no file {binary}")
    experiments[options.experiment](binary.resolve())


if __name__ == "__main__":
    main()
