"""Measure the engines, and print the tables of docs/performance.md.

step   the time for one step: both engines, the floor and run_table.py side by side
scale  the fast engine on balls of growing size, with the fitted exponents
whole  both engines through all of `universal` on ball:16, which takes minutes
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RHOMBOT = ROOT / "target" / "release" / "rhombot"
FLOOR = ROOT / "target" / "release" / "examples" / "floor"

STEP_BALL = "ball:50"
WHOLE_BALL = "ball:16"
BYTES_A_RULE = 8
# The slower interpreters are timed on the beginning of a run.
ENGINE_STEPS = {"fast": 10**12, "stepwise": 10**8, "plain": 10**7}
PYTHON_STEPS = 10**5
RADII = {"simple": [15, 25, 35, 50, 111], "universal": [15, 25, 35, 50], "wavefront": [15, 25, 35, 50, 111]}
FITTED_RADII = 4  # the first of them, with layers from 2,000 to 20,000


@dataclass
class Finished:
    output: str
    cpu_seconds: float
    megabytes: int

    @property
    def report(self) -> Any:
        return json.loads(self.output)


def execute(*command: object) -> Finished:
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([str(word) for word in command], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        # A run that is cut short exits with 1.
        if process.returncode not in (0, 1):
            sys.exit(f"{command} failed")
        output.seek(0)
        kilobytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
        return Finished(output.read(), usage.ru_utime + usage.ru_stime, kilobytes // 1024)


def run(repeats: int, *arguments: object) -> Finished:
    """The quickest of some runs."""
    runs = (execute(RHOMBOT, "run", *arguments, "--json") for _ in range(repeats))
    return min(runs, key=lambda finished: finished.report["seconds"])


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    row(names)
    row(["---"] + ["---:"] * (len(names) - 1))


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:#.2g}".rstrip(".")


def step(folder: Path, repeats: int) -> None:
    nodes = folder / "ball.txt"
    execute(RHOMBOT, "object", STEP_BALL, "-o", nodes)
    header("Machine", "Rules", "Floor", "`fast`", "`stepwise`", "`plain`", "`run_table.py`")
    for machine in RADII:
        table = folder / f"{machine}.toml"
        execute(RHOMBOT, "compile", machine, "-o", table)
        states = [
            state
            for part in tomllib.loads(table.read_text("utf-8"))["table"]
            for state in part["state"].values()
        ]
        rules = sum(len(state.get("rules") or state["resume"]) for state in states)
        times = [min(float(execute(FLOOR, rules * BYTES_A_RULE).output) for _ in range(repeats))]
        for engine, steps in ENGINE_STEPS.items():
            report = run(repeats, table, nodes, "--engine", engine, "--max-steps", steps).report
            times.append(1e9 * report["seconds"] / report["steps"])
        python = (sys.executable, ROOT / "tools" / "run_table.py", table, nodes)
        loading, running = execute(*python, 0), execute(*python, PYTHON_STEPS)
        times.append(1e9 * (running.cpu_seconds - loading.cpu_seconds) / running.output.count("\n"))
        row([f"`{machine}`", f"{rules:,}", *map(figure, times)])


def scale(_: Path, repeats: int) -> None:
    header("Machine", "Object", "Layer", "Steps", "Run, s", "Whole command, CPU s", "Peak, MB")
    exponents = []
    for machine, radii in RADII.items():
        reports = []
        for radius in radii:
            finished = run(repeats, machine, f"ball:{radius}")
            reports.append(report := finished.report)
            if report["outcome"] != "coated":
                sys.exit(f"{machine} did not coat ball:{radius}")
            sizes = [f"`{machine}`", f"`ball:{radius}`", f"{report['layer']:,}", f"{report['steps']:,}"]
            row([*sizes, figure(report["seconds"]), figure(finished.cpu_seconds), finished.megabytes])
        layers, steps, seconds = (
            [math.log(report[key]) for report in reports[:FITTED_RADII]]
            for key in ("layer", "steps", "seconds")
        )
        slopes = (statistics.linear_regression(layers, values).slope for values in (steps, seconds))
        exponents.append([f"`{machine}`", *(f"{slope:.2f}" for slope in slopes)])
    print()
    header("Machine", "Exponent of steps", "Exponent of time")
    for cells in exponents:
        row(cells)


def whole(folder: Path, _: int) -> None:
    header("Engine", "Steps", "Run, s", "Whole command, CPU s")
    results = []
    for engine in ("fast", "plain"):
        order = folder / engine
        finished = run(1, "universal", WHOLE_BALL, "--engine", engine, "--order", order)
        report = finished.report
        row(
            [
                f"`{engine}`",
                f"{report['steps']:,}",
                figure(report.pop("seconds")),
                figure(finished.cpu_seconds),
            ]
        )
        results.append((report, order.read_text("utf-8")))
    if results[0] != results[1]:
        sys.exit("the engines disagree")


def main() -> None:
    parts = {"step": step, "scale": scale, "whole": whole}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the quickest counts")
    options = parser.parse_args()
    if not (RHOMBOT.exists() and FLOOR.exists()):
        parser.error("first run: cargo build --release --bins --examples")
    with tempfile.TemporaryDirectory() as folder:
        parts[options.part](Path(folder), max(1, options.repeats))


if __name__ == "__main__":
    main()
