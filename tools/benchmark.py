"""Measure the engines, and print tables. Those of the first three parts are in docs/performance.md.

check    whole commands, without and with --check
sweep    checked runs on every object of four nodes, from every depot
engines  the default engine against the plain one, on runs where learning pays little
scale    the fast engine on balls of growing size, with the fitted exponents
step     the time for one step: the engines, the floor and run_table.py side by side
ratios   what building the object, edits and the plain engine cost
whole    both engines through one whole run, which must come out the same
compile  the compiler on programs of two sizes, on programs that it refuses, and on the built-in machines

With --baseline, `check` and `sweep` also time another binary, such as that of the last release.

"Run" is the `seconds` of --json, less the time spent waiting for a core. "Command" is the CPU time of the
whole command. The floor is one load in a chain of dependent loads through a table of 8 bytes a rule,
which no interpreter that looks up a rule at each step can beat. The engine `stepwise` is the fast one
without its stretches. It is not tuned for that, so the ratios to it flatter what they measure.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RHOMBOT = ROOT / "target" / "release" / "rhombot"
FLOOR = ROOT / "target" / "release" / "examples" / "floor"

RADII = {
    "simple": [15, 25, 35, 50, 200],
    "universal": [15, 25, 35, 50],
    "wavefront": [15, 25, 35, 50, 100],
    "pods": [15, 25, 35, 50, 100],
}
FITTED_RADII = 4  # the first of them, with layers from 2,000 to 20,000

CHECKED = [
    ("simple", 50),
    ("simple", 100),
    ("universal", 25),
    ("universal", 50),
    ("pods", 50),
    ("wavefront", 50),
]

STEP_BALL = "ball:50"
BYTES_A_RULE = 8
# The slower interpreters are timed on the beginning of a run.
ENGINE_STEPS = {"fast": 10**12, "stepwise": 3 * 10**7, "plain": 5 * 10**6}
PYTHON_STEPS = 20_000

SWEPT = ["geodesic", "rotor", "snake", "pods", "simple"]
SWEEP_OPTIONS = ["every:4", "--depots", "all", "--check", "--threads", "1", "--json"]

# It changes the type of every tile on every trip, so that no stretch of its run comes again.
RESTLESS = """machine restless { tile_types 1000 }
proc main() {
    loop {
        take
        move N
        while is_tiled(HERE) { retype (tile_type(HERE) * 7 + 3) % 1000; move N }
        place 0
        while not is_depot(HERE) { move S }
    }
}
"""
AGAINST_PLAIN = [
    ("geodesic", "ball:5"),
    ("geodesic", "ball:20"),
    ("geodesic", "ball:50"),
    ("rotor", "ball:5"),
    ("rotor", "ball:50"),
    ("wavefront", "ball:50"),
    ("universal", "ball:0"),
    ("restless", "ball:0"),
]

WHOLE_RUN = ("universal", "torus:8,3")


@dataclass
class Finished:
    output: str
    cpu_seconds: float
    wall_seconds: float
    megabytes: int

    @property
    def report(self) -> Any:
        return json.loads(self.output)

    @property
    def seconds(self) -> float:
        """The time of the run, less its share of the time that the command waited for a core."""
        return float(self.report["seconds"]) * min(1, self.cpu_seconds / self.wall_seconds)

    @property
    def nanoseconds_a_step(self) -> float:
        return 1e9 * self.seconds / int(self.report["steps"])


@dataclass
class Setting:
    folder: Path
    repeats: int
    baseline: Path | None

    @property
    def binaries(self) -> list[Path]:
        return [RHOMBOT, self.baseline] if self.baseline else [RHOMBOT]

    @property
    def baseline_header(self) -> list[str]:
        return ["Baseline"] if self.baseline else []

    def table(self, machine: str) -> Path:
        """The machine as a file, so that no time goes into compiling it."""
        path = self.folder / f"{machine}.toml"
        if not path.exists():
            execute(RHOMBOT, "compile", machine, "-o", path)
        return path

    def quickest(self, commands: Sequence[Sequence[object]]) -> list[Finished]:
        """The commands take turns, so that a busy spell of the computer slows them all."""
        rounds = [[execute(*command) for command in commands] for _ in range(self.repeats)]
        return [min(runs, key=lambda finished: finished.cpu_seconds) for runs in zip(*rounds, strict=True)]


def execute(*command: object, statuses: tuple[int, ...] = (0, 1)) -> Finished:
    """Exits unless the command ends with one of these statuses. A run that is cut short has the status 1."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            sys.exit(f"{command} failed")
        output.seek(0)
        kilobytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
        return Finished(output.read(), usage.ru_utime + usage.ru_stime, wall_seconds, kilobytes // 1024)


@cache
def run(repeats: int, *arguments: object) -> Finished:
    """The quickest of some runs. Tables that need the same run share it."""
    runs = (execute(RHOMBOT, "run", *arguments, "--json") for _ in range(repeats))
    return min(runs, key=lambda finished: finished.cpu_seconds)


def coat(repeats: int, machine: str, radius: int) -> Finished:
    finished = run(repeats, machine, f"ball:{radius}")
    if finished.report["outcome"] != "coated":
        sys.exit(f"{machine} did not coat ball:{radius}")
    return finished


def step_time(repeats: int, machine: str, engine: str) -> float:
    return run(
        repeats, machine, STEP_BALL, "--engine", engine, "--max-steps", ENGINE_STEPS[engine]
    ).nanoseconds_a_step


def exponent(layers: list[int], values: list[float]) -> str:
    """The power of the layer's size by which the values grow."""
    fit = statistics.linear_regression(list(map(math.log, layers)), list(map(math.log, values)))
    return f"{fit.slope:.2f}"


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str, words: int = 1) -> None:
    """Begins a table whose first columns hold words, and the others numbers."""
    print()
    row(names)
    row(["---"] * words + ["---:"] * (len(names) - words))


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:#.2g}".rstrip(".")


def check(setting: Setting) -> None:
    header("Machine", "Object", "Steps", "Seconds", "With `--check`", *setting.baseline_header)
    for machine, radius in CHECKED:
        arguments = ["run", machine, f"ball:{radius}", "--json"]
        commands = [[binary, *arguments] for binary in setting.binaries]
        commands.insert(1, [RHOMBOT, *arguments, "--check"])
        runs = setting.quickest(commands)
        if {(each.report["outcome"], each.report["steps"]) for each in runs} != {
            ("coated", runs[0].report["steps"])
        }:
            sys.exit(f"{machine} did not coat ball:{radius} in the same way each time")
        times = (figure(each.cpu_seconds) for each in runs)
        row([f"`{machine}`", f"`ball:{radius}`", f"{runs[0].report['steps']:,}", *times])


def sweep(setting: Setting) -> None:
    header("Machine", "Runs", "Seconds", *setting.baseline_header)
    for machine in SWEPT:
        table = setting.table(machine)
        sweeps = setting.quickest([[binary, "sweep", table, *SWEEP_OPTIONS] for binary in setting.binaries])
        summaries = [each.report["machines"][0] for each in sweeps]
        if any(summary["failed"] for summary in summaries):
            sys.exit(f"{machine} failed")
        row([f"`{machine}`", f"{summaries[0]['runs']:,}", *(figure(each.cpu_seconds) for each in sweeps)])


def engines(setting: Setting) -> None:
    program = setting.folder / "restless.agent"
    program.write_text(RESTLESS, encoding="utf-8")
    execute(RHOMBOT, "compile", program, "-o", program.with_suffix(".toml"))
    header("Machine", "Object", "Steps", "`plain`", "`fast`", "Ratio")
    for machine, shape in AGAINST_PLAIN:
        command = [RHOMBOT, "run", setting.table(machine), shape, "--json", "--engine"]
        plain, fast = setting.quickest([[*command, "plain"], [*command, "fast"]])
        if plain.report["steps"] != fast.report["steps"]:
            sys.exit(f"the engines disagree on {machine}")
        times = map(figure, (plain.cpu_seconds, fast.cpu_seconds))
        ratio = f"{fast.cpu_seconds / plain.cpu_seconds:.2f}"
        row([f"`{machine}`", f"`{shape}`", f"{plain.report['steps']:,}", *times, ratio])


def scale(setting: Setting) -> None:
    repeats = setting.repeats
    header("Machine", "Object", "Layer", "Steps", "Run, s", "Command, s", "Peak, MB")
    for machine, radii in RADII.items():
        for radius in radii:
            finished = coat(repeats, machine, radius)
            counts = (f"{finished.report[key]:,}" for key in ("layer", "steps"))
            times = map(figure, (finished.seconds, finished.cpu_seconds))
            row([f"`{machine}`", f"`ball:{radius}`", *counts, *times, finished.megabytes])
    header("Machine", "Exponent of steps", "Exponent of time")
    for machine, radii in RADII.items():
        runs = [coat(repeats, machine, radius) for radius in radii[:FITTED_RADII]]
        layers, steps = ([each.report[key] for each in runs] for key in ("layer", "steps"))
        row([f"`{machine}`", exponent(layers, steps), exponent(layers, [each.seconds for each in runs])])


def step(setting: Setting) -> None:
    nodes = setting.folder / "ball.txt"
    execute(RHOMBOT, "object", STEP_BALL, "-o", nodes)
    header("Machine", "Rules", "Floor", "`fast`", "`stepwise`", "`plain`", "`run_table.py`")
    for machine in RADII:
        rules = execute(RHOMBOT, "verify", machine, "--json").report["rules"]
        times = [float(execute(FLOOR, rules * BYTES_A_RULE).output)]
        times += [step_time(setting.repeats, machine, engine) for engine in ENGINE_STEPS]
        python = (sys.executable, ROOT / "tools" / "run_table.py", setting.table(machine), nodes)
        loading, running = execute(*python, 0), execute(*python, PYTHON_STEPS)
        times.append(1e9 * (running.cpu_seconds - loading.cpu_seconds) / running.output.count("\n"))
        row([f"`{machine}`", f"{rules:,}", *map(figure, times)])


def ratios(setting: Setting) -> None:
    repeats = setting.repeats

    def ratio(what: str, against: str, unit: str, one: float, other: float) -> None:
        row([what, against, f"{figure(one)} and {figure(other)} {unit}", figure(one / other)])

    header("What", "Against", "Times", "Ratio", words=2)
    large = coat(repeats, "simple", 200)
    ratio("The command `run simple ball:200`", "its run", "s", large.cpu_seconds, large.seconds)
    pods, universal = (coat(repeats, machine, 35).seconds for machine in ("pods", "universal"))
    ratio("The run of `pods` on `ball:35`", "that of `universal`", "s", pods, universal)
    stepwise = step_time(repeats, "simple", "stepwise")
    for what, step in [
        ("A step of `wavefront` on `ball:100`", coat(repeats, "wavefront", 100).nanoseconds_a_step),
        ("A `plain` step of `simple`", step_time(repeats, "simple", "plain")),
    ]:
        ratio(what, "a `stepwise` step of `simple`", "ns", step, stepwise)


def whole(setting: Setting) -> None:
    header("Engine", "Steps", "Run, s", "Command, s")
    results = []
    for engine in ("fast", "plain"):
        order = setting.folder / engine
        finished = run(1, *WHOLE_RUN, "--engine", engine, "--order", order)
        report = finished.report
        del report["seconds"]
        times = map(figure, (finished.seconds, finished.cpu_seconds))
        row([f"`{engine}`", f"{report['steps']:,}", *times])
        results.append((report, order.read_text("utf-8")))
    if results[0] != results[1]:
        sys.exit("the engines disagree")


def copies(text: str, count: int) -> str:
    """The text that many times, with its number in the place of each `#`."""
    return "".join(text.replace("#", str(number)) for number in range(count))


def with_types(count: int, body: str) -> str:
    return f"machine m {{ tile_types {count} }}\nproc main() {{ {body} }}"


def counting(count: int, body: str) -> str:
    return f"proc main() {{ for n in 0..{count - 1} {{ {body} }} }}"


# For each kind of program, how to write one of a size, and the smaller of the two sizes that are timed.
GROWING: dict[str, tuple[Callable[[int], str], int]] = {
    "`match` with n arms": (lambda n: counting(n, "match n { " + copies("# => move N\n", n) + "}"), 1_000),
    "n times `else if` on a counter": (
        lambda n: counting(n, copies("if n == # { move N }\nelse ", n) + "{}"),
        1_000,
    ),
    "n variables": (lambda n: with_types(1, copies("let a# = is_empty(N); if a# { move N }\n", n)), 1_000),
    "n procedures": (
        lambda n: copies("proc p#() { move N; take }\n", n) + with_types(1, copies("p#()\n", n)),
        1_000,
    ),
    "n phases": (
        lambda n: with_types(1, copies("phase P# { move N; if is_empty(S) { enter P0 } }\n", n)),
        1_000,
    ),
    "Copying one of n types": (lambda n: with_types(n, "retype tile_type(N)"), 1_000),
    "Copying a record with n values": (
        lambda n: (
            f"tile record T {{ a: 0..9, b: 0..9, c: 1..{n // 100} }}\n"
            "proc main() { let t = tile(N); if t != none { retype t } }"
        ),
        1_000,
    ),
    "`==` on two tiles with n types": (
        lambda n: with_types(n, "if tile_type(N) == tile_type(S) { take }"),
        800,
    ),
    "`<` on a kept and a seen one of n types": (
        lambda n: with_types(n, "let own = tile_type(HERE); move N; if tile_type(HERE) < own { take }"),
        1_000,
    ),
    "`<` on two tiles with n types": (
        lambda n: with_types(n, "if tile_type(N) < tile_type(S) { take }"),
        400,
    ),
}

REFUSED = {
    "`==` on two tiles with 65,536 types": with_types(65_536, "if tile_type(N) == tile_type(S) { take }"),
    "`+` on two tiles with 65,536 types": with_types(65_536, "if tile_type(N) + tile_type(S) == 7 { take }"),
    "A rule for each pair of 65,536 types": with_types(
        65_536, "let a = tile_type(N); let b = tile_type(S); retype max(a, b)"
    ),
    "Arithmetic on a kept and a seen one of 65,536 types": with_types(
        65_536, "let own = tile_type(HERE); move N; if (own + tile_type(HERE)) % 2 == 0 { take }"
    ),
    "Billions of passes without an action": counting(60_000, "for m in 0..60000 { let sum = n % 7 + m % 7 }"),
    "Billions of states": with_types(1, "repeat 2000000000 { move N }"),
}


def compiling(setting: Setting) -> None:
    folder, repeats = setting.folder, setting.repeats

    def seconds(machine: object, statuses: tuple[int, ...] = (0,)) -> float:
        command = (RHOMBOT, "compile", machine, "-o", folder / "table.toml")
        return min(execute(*command, statuses=statuses).cpu_seconds for _ in range(repeats))

    def written(text: str) -> Path:
        (folder / "program.agent").write_text(text, "utf-8")
        return folder / "program.agent"

    header("Program", "n", "Seconds", "With ten times n")
    for name, (program, size) in GROWING.items():
        row([name, f"{size:,}", *(figure(seconds(written(program(n)))) for n in (size, 10 * size))])
    header("Refused program", "Seconds")
    for name, text in REFUSED.items():
        row([name, figure(seconds(written(text), statuses=(2,)))])
    header("Machine", "Seconds")
    for machine in ("simple", "smooth", "universal", "pods", "geodesic"):
        row([f"`{machine}`", figure(seconds(machine))])


def main() -> None:
    parts = {part.__name__: part for part in (check, sweep, engines, scale, step, ratios, whole)}
    parts["compile"] = compiling
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, help="by default, all")
    parser.add_argument("--repeats", type=int, default=2, help="runs of which the quickest counts")
    parser.add_argument("--baseline", type=Path, metavar="BINARY", help="another rhombot to compare with")
    options = parser.parse_args()
    if options.baseline and options.part not in (None, "check", "sweep"):
        parser.error("only `check` and `sweep` take --baseline")
    if options.baseline and not options.baseline.is_file():
        parser.error(f"{options.baseline} is no file; give --baseline the path of a rhombot binary")
    if not RHOMBOT.exists() or (options.part in (None, "step") and not FLOOR.exists()):
        parser.error("first run: cargo build --release --bins --examples")
    with tempfile.TemporaryDirectory() as folder:
        setting = Setting(
            Path(folder), max(1, options.repeats), options.baseline and options.baseline.resolve()
        )
        for part in [options.part] if options.part else parts:
            parts[part](setting)


if __name__ == "__main__":
    main()
