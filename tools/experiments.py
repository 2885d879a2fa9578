"""Repeat the experiments of docs/experiments.md, with `rhombot sweep`.

check    runs the machines on random objects from random depots, each run with --check
compare  measures all machines on the same objects, and rewrites the page's tables and plot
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
PLOT = ROOT / "docs" / "experiments.svg"

Row = dict[str, str]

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

MACHINES = ["simple", "smooth", "universal", "wavefront", "wavefront-lean"]
# Every machine promises to coat the first two families. The first is the one that is plotted.
FAMILIES = ["octahedron:4..28..4", "line:50..450..80", "torus:5..45..8,2"]


def sweep(binary: Path, arguments: list[str]) -> tuple[list[Row], list[dict[str, Any]]]:
    """Give the rows and the summary of a sweep, or exit if a run fails."""
    print("rhombot sweep", *arguments, file=sys.stderr)
    # A fresh file, because rows of an earlier build would be resumed.
    with tempfile.TemporaryDirectory() as folder:
        runs = Path(folder, "runs.csv")
        command = [str(binary), "sweep", *arguments, "--json", "--csv", str(runs)]
        finished = subprocess.run(command, stdout=subprocess.PIPE, check=False)
        if finished.returncode != 0:
            sys.exit(finished.returncode)
        with runs.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file)), json.loads(finished.stdout)["machines"]


def markdown(rows: list[list[str]]) -> str:
    """A table whose first row is its header, with figures flush right."""
    rule = ["---"] + ["---:"] * (len(rows[0]) - 1)
    return "".join(f"| {' | '.join(row)} |\n" for row in [rows[0], rule, *rows[1:]])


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
    print(markdown(table), end="")


def ratio(value: float) -> str:
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def bound_exponent(rows: list[Row]) -> float:
    points = {(math.log(int(row["layer"])), math.log(int(row["lower_bound"]))) for row in rows}
    return statistics.linear_regression(*zip(*sorted(points), strict=True)).slope


def compare(binary: Path) -> None:
    sweeps = [
        sweep(binary, [",".join(MACHINES), family, *(["--plot", str(PLOT)] if family == FAMILIES[0] else [])])
        for family in FAMILIES
    ]
    costs = [["Machine", "States", "Tile types", "Steps over the bound, median", "Least", "Greatest"]]
    for found in sweeps[0][1]:
        ratios = [ratio(found["steps_over_bound"][key]) for key in ("median", "min", "max")]
        costs.append([f"`{found['machine']}`", f"{found['states']:,}", f"{found['tile_types']:,}", *ratios])

    growth = [["Objects", "Layers", *(f"`{machine}`" for machine in MACHINES), "Lower bound"]]
    for family, (rows, summary) in zip(FAMILIES, sweeps, strict=True):
        exponents = ["–" if found["exponent"] is None else f"{found['exponent']:.2f}" for found in summary]
        growth.append([f"`{family}`", layers(rows), *exponents, f"{bound_exponent(rows):.2f}"])

    page = PAGE.read_text(encoding="utf-8")
    for name, table in [("costs", costs), ("growth", growth)]:
        print(markdown(table))
        between = rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
        page, count = re.subn(between, f"\n{markdown(table)}\n", page, count=1)
        if count != 1:
            sys.exit(f"{PAGE} has lost the comments around its table `{name}`")
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiment", choices=["check", "compare"])
    parser.add_argument("--binary", type=Path, help="a rhombot to use in place of a fresh release build")
    options = parser.parse_args()
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=ROOT, check=True)
    binary = options.binary or ROOT / "target" / "release" / "rhombot"
    if options.binary and not binary.is_file():
        parser.error(f"there is no file {binary}")
    {"check": check, "compare": compare}[options.experiment](binary.resolve())


if __name__ == "__main__":
    main()
