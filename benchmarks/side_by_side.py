"""Runs `cdcl` beside the command `kissat`, on a core each, and compares their work and memory."""

import argparse
import json
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks import running, solvers
from benchmarks.overheads import idle_megabytes
from benchmarks.watching import megabytes
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.numbering import numbering_for

SAMPLING_SECONDS = 0.1
THIRDS = 3
REPORT = re.compile(r"^c \S +\d+\.\d\d .* (\d+) +\d+%$", re.MULTILINE)  # ends with the variables


class Work(NamedTuple):
    seconds: float  # on a core
    conflicts: int
    propagations: int
    variables: int  # that are left


@dataclass
class Watched:
    process: subprocess.Popen[bytes]
    output: Path
    samples: list[float] = field(default_factory=list)  # of megabytes

    def peaks(self, idle: float) -> str:
        """Up to the end of each third of the run."""
        ends = [len(self.samples) * third // THIRDS + 1 for third in range(1, THIRDS + 1)]
        return ", ".join(f"{max([idle, *self.samples[:end]]) - idle:.0f}" for end in ends)


def start(command: list[str], output: Path) -> Watched:
    with output.open("wb") as file:
        return Watched(subprocess.Popen(command, stdout=file), output)


def our_work(output: str, formula: Formula) -> Work:
    (report,) = json.loads(output)["strategies"]
    stats = report["stats"]
    gone = sum(stats.get(name, 0) for name in ("fixed", "eliminated", "substituted"))
    if numbering := numbering_for(formula, (), 0):  # the race drops unused variables
        formula = numbering.compacted(formula)
    left = formula.variables + stats.get("added_variables", 0) - gone
    return Work(report["cpu_seconds"], stats["dead_ends"], stats["propagations"], left)


def kissat_work(output: str) -> Work:
    counts = dict(re.findall(r"^c (\w+): +(\d+)", output, re.MULTILINE))
    (seconds,) = re.findall(r"^c process-time:.* (\S+) seconds", output, re.MULTILINE)
    left = int(REPORT.findall(output)[-1])
    return Work(float(seconds), int(counts["conflicts"]), int(counts["propagations"]), left)


def row(instance: Path, seconds: int, idle: tuple[float, float], folder: Path) -> str:
    copy, formula = running.plain_copy(instance, folder)
    assert isinstance(formula, Formula)
    commands = (
        [*solvers.command("cdcl", copy, 1), "--json", f"--timeout={seconds}"],
        ["kissat", "--statistics", "-n", f"--time={seconds}", str(copy)],
    )
    ours, theirs = both = [start(each, folder / f"{n}.out") for n, each in enumerate(commands)]
    while alive := [each for each in both if each.process.poll() is None]:
        for each in alive:
            each.samples.append(megabytes(each.process.pid))
        time.sleep(SAMPLING_SECONDS)
    works = our_work(ours.output.read_text(), formula), kissat_work(theirs.output.read_text())
    cells = (
        [f"{work.seconds:.1f}" for work in works],
        [f"{work.conflicts / max(work.seconds, 0.01) / 1e3:.1f}" for work in works],
        [f"{work.propagations / max(work.seconds, 0.01) / 1e6:.1f}" for work in works],
        [str(work.variables) for work in works],
        [each.peaks(base) for each, base in zip(both, idle, strict=True)],
    )
    return f"| {instance.name} | {' | '.join(map(' : '.join, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    parser.add_argument("--seconds", type=int, default=10)
    arguments = parser.parse_args()
    print("Each cell is cdcl : Kissat. Memory is net of a run on a tiny formula.\n")
    print("| Formula | Seconds | Conflicts/ms | Propagations/µs | Variables left | MB by thirds |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        idle = idle_megabytes("cdcl", Path(name)), idle_megabytes("kissat-command", Path(name))
        for instance in running.instances(arguments.paths):
            print(row(instance, arguments.seconds, idle, Path(name)), flush=True)


if __name__ == "__main__":
    main()
