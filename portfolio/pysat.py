"""`portfolio.Solver` under the method names of PySAT's `Solver`. PySAT itself is not needed."""

import math
from collections.abc import Iterable, Iterator
from typing import Self

from portfolio.errors import UsageError
from portfolio.incremental.backend import Backend
from portfolio.result import Result, Status

__all__ = ["Solver"]

STATS = {
    "restarts": "restarts",
    "conflicts": "dead_ends",
    "decisions": "nodes",
    "propagations": "propagations",
}


class Solver:
    """An incremental SAT solver, for a program that was written for PySAT's `Solver`.

    `bootstrap_with` gives its first clauses. `name`, `use_timer` and `incr` are accepted, and
    change nothing.
    """

    def __init__(
        self,
        name: str = "portfolio",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        *,
        incr: bool = False,
        cores: int | None = None,
    ) -> None:
        self._backend: Backend | None = Backend(cores, 0)
        self._last: Result | None = None
        self._budget = math.inf  # conflicts, for `solve_limited`
        self._seconds = self._all_seconds = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Add a clause of literals, such as [1, -2], for good.

        The clause is not looked at until the next call, so this never returns False.
        """
        (self._backend or self._open()).clauses.add(clause)
        return None if no_return else True

    def append_formula(
        self, formula: Iterable[Iterable[int]], no_return: bool = True
    ) -> bool | None:
        """Add each clause of the formula, as `add_clause` does."""
        add = self._open().clauses.add
        for clause in formula:
            add(clause)
        return None if no_return else True

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether the clauses have a solution in which the assumed literals hold.

        `get_model` then gives that solution, or `get_core` the assumptions to blame.
        """
        self.clear_interrupt()
        return self._solve(assumptions, math.inf)

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """As `solve`, but None if it is interrupted or runs past `conf_budget`."""
        return self._solve(assumptions, self._budget)

    def conf_budget(self, budget: int = -1) -> None:
        """Limit each `solve_limited` to about so many conflicts. -1 lifts the limit."""
        self._budget = budget if budget > 0 else math.inf

    def interrupt(self) -> None:
        """From another thread: end the call that is running, which then returns None."""
        self._open().interrupt()

    def clear_interrupt(self) -> None:
        """Let `solve_limited` run again after `interrupt`."""
        self._open().interrupted = False

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Have the search try these literals first. They need not hold."""
        backend = self._open()
        backend.preferred += backend.clauses.named(literals)

    def get_status(self) -> bool | None:
        """What the last call returned, or None before the first."""
        if self._last is None or self._last.status is Status.UNKNOWN:
            return None
        return self._last.status is Status.SAT

    def get_model(self) -> list[int] | None:
        """The true literals of the last call's solution, or None if it found none."""
        solution = None if self._last is None else self._last.solution
        return None if solution is None else solution.literals.copy()

    def get_core(self) -> list[int] | None:
        """Some of the last call's assumptions, which are enough to rule out every solution.

        None if it was not refuted, or if the clauses have no solution whatever is assumed.
        """
        return None if self._last is None else list(self._last.failed_assumptions or ()) or None

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """Yield every solution. Each is then ruled out by a clause, which stays."""
        assumed = list(assumptions)
        while self.solve(assumed) and (model := self.get_model()) is not None:
            self.add_clause([-literal for literal in model])
            yield model

    def nof_vars(self) -> int:
        """The highest variable so far."""
        return self._open().clauses.variables

    def nof_clauses(self) -> int:
        """How many clauses were added. Learnt ones do not count."""
        return self._open().clauses.count

    def supports_atmost(self) -> bool:
        """False: a cardinality constraint has to be encoded as clauses."""
        return False

    def accum_stats(self) -> dict[str, int]:
        """The `restarts`, `conflicts`, `decisions` and `propagations` of all calls."""
        stats = self._open().stats()
        return {theirs: stats.get(ours, 0) for theirs, ours in STATS.items()}

    def time(self) -> float:
        """The seconds that the last call took."""
        return self._seconds

    def time_accum(self) -> float:
        """The seconds that all calls took."""
        return self._all_seconds

    def delete(self) -> None:
        """Free the memory, as the end of a `with` block does."""
        self._backend = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def _solve(self, assumptions: Iterable[int], conflicts: float) -> bool | None:
        self._last = None
        self._last = self._open().solve(assumptions, conflicts=conflicts)
        self._seconds = self._last.seconds
        self._all_seconds += self._seconds
        return self.get_status()

    def _open(self) -> Backend:
        if self._backend is None:
            raise UsageError("the solver is deleted")
        return self._backend
