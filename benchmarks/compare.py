"""Runs solvers as whole processes on folders of instances, and prints solved and PAR-2 per folder.

Exits 1 if one of our own answers is wrong. A peer's wrong answer counts as unsolved.
"""

import argparse
import re
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks import judging, running, solvers
from portfolio.strategies.problem.network import Network, Problem


@dataclass(frozen=True)
class Score:
    seconds: float | None  # None if unsolved
    solving: float | None  # without loading, where a peer reports it
    fault: str | None


def is_member(solver: str) -> bool:
    return solver not in solvers.PEERS and not solver.startswith("config=")


def is_whole(run: running.Run, problem: Problem) -> bool:
    """Whether it claims a whole answer. A wrong one fails the benchmark anyway."""
    status = judging.STATUS.search(run.output)
    optimising = isinstance(problem, Network) and problem.objective is not None
    return status is not None and not (optimising and judging.VERDICTS[status[1]] == "SAT")


def score(instance: Path, arguments: argparse.Namespace) -> dict[str, Score]:
    with tempfile.TemporaryDirectory() as name:
        copy, problem = running.plain_copy(instance, Path(name))

        def run_for(solver: str, limit: float) -> running.Run:
            return running.run(
                solvers.command(solver, copy, arguments.cores, arguments.seed), limit
            )

        runs = {solver: run_for(solver, arguments.timeout) for solver in arguments.solvers}
        for solver in arguments.members:
            times = (runs[s].seconds for s in runs if is_member(s) and is_whole(runs[s], problem))
            limit = min(filter(None, times), default=arguments.timeout)
            runs[solver] = run_for(solver, limit)
        answers = {
            solver: judging.answer(run.output if run.seconds else "", problem, Path(name, "output"))
            for solver, run in runs.items()
        }
        scores = {}
        for solver, run in runs.items():
            answer = answers[solver]
            row, others = judging.known(instance), list(answers.values())
            fault = answer.fault or judging.contradiction(answer, row, others)
            ours = solver not in solvers.PEERS and "<instantiation" in run.output and answer.verdict
            if arguments.ace_check and ours and not judging.ace_accepts(copy, run.output):
                fault = "ACE's checker rejects the solution"
            seconds = run.seconds if answer.verdict and not fault else None
            solving = re.search(r"^c solving seconds (\S+)", run.output, re.MULTILINE)
            scores[solver] = Score(
                seconds, float(solving[1]) if solving and seconds else None, fault
            )
        return scores


def best_of(scores: dict[str, Score], names: list[str]) -> Score:
    times = [seconds for name in names if (seconds := scores[name].seconds) is not None]
    return Score(min(times, default=None), None, None)


def table(groups: dict[str, list[dict[str, Score]]], limit: float) -> Iterator[str]:
    def par2(times: list[float | None]) -> str:
        return f"{statistics.mean(2 * limit if time is None else time for time in times):.2f}"

    yield "| Group | Solver | Solved | Wrong | PAR-2 | PAR-2, solving alone |"
    yield "|---|---|---|---|---|---|"
    for group, rows in groups.items():
        for solver in rows[0]:
            column = [row[solver] for row in rows]
            solved = sum(score.seconds is not None for score in column)
            wrong = sum(score.fault is not None for score in column)
            solving = [score.solving for score in column]
            whole, alone = par2([score.seconds for score in column]), par2(solving) * any(solving)
            yield f"| {group} | {solver} | {solved}/{len(rows)} | {wrong} | {whole} | {alone} |"


def speed_ups(groups: dict[str, list[dict[str, Score]]]) -> Iterator[str]:
    """Of the first solver, by geometric mean over the instances that both finish."""
    for group, rows in groups.items():
        first, *others = rows[0]
        for other in others:
            pairs = [(row[first].seconds, row[other].seconds) for row in rows]
            if ratios := [theirs / ours for ours, theirs in pairs if ours and theirs]:
                mean = statistics.geometric_mean(ratios)
                yield f"{group}: {first} is {mean:.2f} times as fast as {other} on {len(ratios)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    parser.add_argument(
        "--solvers",
        nargs="+",
        default=["config=default"],
        help=f"config=NAME, a strategy to run alone, or a peer: {', '.join(solvers.PEERS)}",
    )
    parser.add_argument(
        "--members",
        nargs="+",
        default=[],
        help="strategies that count only for the best member alone, and stop once beaten",
    )
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--by-verdict", action="store_true", help="group by the known answer")
    parser.add_argument("--ace-check", action="store_true", help="ACE checks our solutions too")
    arguments = parser.parse_args()
    alone = list(filter(is_member, arguments.solvers + arguments.members))

    groups: dict[str, list[dict[str, Score]]] = defaultdict(list)
    we_were_wrong = False
    for instance in running.instances(arguments.paths):
        scores = score(instance, arguments)
        times = [
            f"{name} {'-' if s.seconds is None else round(s.seconds, 2)}"
            for name, s in scores.items()
        ]
        print(instance.name, *times, sep="\t", file=sys.stderr)
        for solver, result in scores.items():
            if result.fault is not None:
                print(f"WRONG: {solver} on {instance.name}: {result.fault}", file=sys.stderr)
                we_were_wrong |= solver not in solvers.PEERS
        if len(alone) > 1:
            scores["best member alone"] = best_of(scores, alone)
        shown = {name: score for name, score in scores.items() if name not in arguments.members}
        verdict = judging.known(instance).get("verdict", "unknown")
        groups[verdict if arguments.by_verdict else instance.parent.name].append(shown)
    if len(groups) > 1:
        groups["all"] = [scores for rows in groups.values() for scores in rows]
    print(*table(groups, arguments.timeout), "", *speed_ups(groups), sep="\n")
    return int(we_were_wrong)


if __name__ == "__main__":
    sys.exit(main())
