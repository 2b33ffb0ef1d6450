"""The `structure` strategy: parity, then counting, then symmetry, each within a budget.

If they find something but refute nothing, a `cdcl` of its own goes on with what they found.
"""

from collections import Counter
from collections.abc import Generator
from typing import TypeAlias, TypeVar

from msgspec.structs import replace

from portfolio.strategies.contract import Exhausted, GaveUp, Goal, News, Outcome, Solution
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.sat.cdcl.options import CdclOptions
from portfolio.strategies.sat.cdcl.strategy import Cdcl
from portfolio.strategies.sat.clauses import Clauses
from portfolio.strategies.structure import counters, counting, gauss, parities
from portfolio.strategies.structure.breaking import breaking_clauses
from portfolio.strategies.structure.cardinalities import Groups
from portfolio.strategies.structure.index import Index
from portfolio.strategies.structure.joining import joined
from portfolio.strategies.structure.lineup import StructureOptions
from portfolio.strategies.structure.symmetries import Symmetries

# Budgets, in ticks.
ELIMINATION = 100_000_000
RECOVERY = 10_000_000  # for each of the two kinds of cardinality constraint
COUNTING = 30_000_000
SYMMETRY = 100_000_000

MOST_ENTRIES = 100_000  # of the rows that are added up
MOSTLY_PARITY = 0.9  # of the clauses; a solution of those is then worth following
LEAST_MOVED = 0.25  # of the variables; symmetries that move fewer are not worth a core
FEWEST_GENERATORS = 3  # breaking fewer gains less than a copy of `cdcl` does

T = TypeVar("T")
Work: TypeAlias = Generator[None, None, T]


class _RefutedError(Exception):
    pass


class Structure:
    def __init__(self, formula: Formula, options: StructureOptions, seed: int, goal: Goal) -> None:
        self._formula, self._options, self._seed, self._goal = formula, options, seed, goal
        self._index = Index(Clauses(Formula.of([])))
        self._counts: Counter[str] = Counter()
        self._implied: list[list[int]] = []  # until they are told
        self._has_advantage = False  # over the others, once it has told them what is implied
        self._cdcl: Cdcl | None = None
        self._work = self._reason()

    def step(self, budget: int) -> Outcome | None:
        end = self._index.ticks + budget
        try:
            for _ in self._work:
                if self._index.ticks >= end:
                    return None
        except _RefutedError:
            return Exhausted()
        if self._cdcl is None:
            return GaveUp("the clauses show no more parity, counting or symmetry that helps")
        if isinstance(outcome := self._cdcl.step(budget), Solution):
            return Solution(outcome.values[: self._formula.variables])
        return outcome

    def stats(self) -> dict[str, int]:
        stats = self._cdcl.stats() if self._cdcl else {"ticks": 0}
        return stats | self._counts | {"ticks": stats["ticks"] + self._index.ticks}

    def progress(self) -> float:
        return self._cdcl.progress() if self._cdcl else 0.0

    def tell(self) -> News:
        """What it learns under broken symmetries does not follow from the formula."""
        if self._implied and self._cdcl is not None:
            implied, self._implied = self._implied, []
            if not self._has_advantage:
                self._cdcl = None
            return News(clauses=Formula.of(implied).literals)
        return self._cdcl.tell() if self._cdcl and not self._counts["symmetries"] else News()

    def hear(self, news: News) -> None:
        if self._cdcl is not None:
            self._cdcl.hear(news)

    def _reason(self) -> Work[None]:
        options, goal = self._options, self._goal
        clauses = Clauses(self._formula)
        if not clauses.simplify(()):
            raise _RefutedError
        if (clauses := Clauses(formula := joined(clauses))).empty:
            raise _RefutedError
        self._index = Index(clauses)
        yield
        hint = (yield from self._eliminate()) if options.parity else ()
        if options.counting:
            yield from self._count(formula)
        breaking = (yield from self._break()) if options.symmetry and not goal.assumptions else []
        self._has_advantage = bool(hint or breaking)
        if self._has_advantage or self._implied:
            added = Formula.of([*self._implied, *breaking], formula.variables)
            given = self._formula
            whole = Formula(
                added.variables, given.clauses + added.clauses, given.literals + added.literals
            )
            self._cdcl = Cdcl(
                whole, CdclOptions(shuffle=True), self._seed, replace(goal, hint=hint or goal.hint)
            )

    def _within(self, budget: int, work: Generator[int, None, T], otherwise: T) -> Work[T]:
        end = self._index.ticks + budget
        try:
            while self._index.ticks < end:
                self._index.ticks += next(work)
                yield
        except StopIteration as finished:
            otherwise = finished.value
        return otherwise

    def _eliminate(self) -> Work[tuple[tuple[int, int], ...]]:
        """Returns a hint, if the parity constraints are most of the formula."""
        found = parities.recover(self._index)
        long = sum(len(parity.variables) > 2 for parity in found)
        if not long:
            return ()
        self._counts["parities"] = long
        nothing = gauss.Consequences([], {})
        result = yield from self._within(ELIMINATION, gauss.eliminate(found), nothing)
        if result is None:
            raise _RefutedError
        self._implied = result.clauses
        covered = sum(2 ** (len(parity.variables) - 1) for parity in found)
        if covered < MOSTLY_PARITY * self._index.clauses.count:
            return ()
        return tuple((variable - 1, value) for variable, value in result.solution.items())

    def _count(self, formula: Formula) -> Work[None]:
        index, groups = self._index, Groups(self._index)
        rows = groups.recover(index.ticks + RECOVERY)
        yield
        rows += counters.recover(index, formula, index.ticks + RECOVERY)
        if not rows or _entries(rows) > MOST_ENTRIES:
            return
        self._counts["cardinalities"] = len(rows)
        limited = {literal ^ 1 for row in rows for literal in row.literals}
        clauses = groups.others(limited | {literal ^ 1 for literal in limited})
        if _entries(clauses) > MOST_ENTRIES:
            clauses = groups.others(limited)
        rows += clauses
        if _entries(rows) <= MOST_ENTRIES and (
            yield from self._within(COUNTING, counting.refutes(rows), False)
        ):
            raise _RefutedError

    def _break(self) -> Work[list[list[int]]]:
        end = self._index.ticks + SYMMETRY
        symmetries = Symmetries(self._index)
        for _ in symmetries.search():
            if self._index.ticks >= end:
                break
            yield
        moved = {literal >> 1 for images in symmetries.generators for literal in images}
        are_few = len(symmetries.generators) < FEWEST_GENERATORS
        if are_few or len(moved) < LEAST_MOVED * len(list(symmetries.sequence)):
            return []
        self._counts["symmetries"] = len(symmetries.generators)
        return list(breaking_clauses(symmetries, self._formula.variables))


def _entries(rows: list[counting.AtLeast]) -> int:
    return sum(len(row.literals) for row in rows)
