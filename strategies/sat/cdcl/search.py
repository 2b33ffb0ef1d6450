"""The search loop: propagate, then learn, restart or decide."""

from __future__ import annotations

import enum
from collections.abc import Iterator

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.analysis import Analysis
from cython.cimports.portfolio.strategies.sat.cdcl.branching import Branching
from cython.cimports.portfolio.strategies.sat.cdcl.layout import Span, from_dimacs
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

from portfolio.strategies.restarts import luby
from portfolio.strategies.sat.cdcl.options import CdclOptions

# The weight of the latest conflict in each moving average.
FAST = cython.declare(cython.double, 1 / 33)
SLOW = cython.declare(cython.double, 1e-5)

SHALLOW = cython.declare(cython.double, 10)  # decisions per conflict; below, reasons are bumped


class Stop(enum.Enum):
    """Why `Search.run` returned."""

    LIMIT = enum.auto()
    SOLUTION = enum.auto()
    EXHAUSTED = enum.auto()


@cython.final
@cython.cclass
class Search:
    """Searches under a path of literals, of which the kth is the decision of level k.

    The path starts with the assumptions. Enumeration extends it to a branch of a binary tree, and
    moves on depth first: no clause blocks a solution, so no solution slows the later ones.
    """

    solver: Solver
    branching: Branching
    analysis: Analysis
    path: vector[cython.int]
    flipped: vector[cython.char]  # by place on the path: the other branch is finished
    assumptions: cython.int
    finished: cython.bint  # every branch is
    restarting: cython.bint
    bumping_reasons: cython.bint
    restart_margin: cython.double
    luby_unit: cython.longlong
    luby_terms: Iterator[int]
    next_restart: cython.longlong  # in conflicts: none comes earlier
    fast_glue: cython.double  # of the focused mode
    slow_glue: cython.double
    focused_conflicts: cython.longlong
    decision_rate: cython.double
    recent_decisions: cython.longlong  # since the last conflict
    conflicts = cython.declare(cython.longlong, visibility="readonly")
    decisions = cython.declare(cython.longlong, visibility="readonly")
    restarts = cython.declare(cython.longlong, visibility="readonly")
    ticks = cython.declare(cython.longlong, visibility="readonly")  # the solver's, spent in `run`

    def __init__(self, analysis: Analysis, assumptions: list[int], options: CdclOptions) -> None:
        self.solver = analysis.solver
        self.branching = analysis.branching
        self.analysis = analysis
        for literal in assumptions:
            self.path.push_back(literal)
            self.flipped.push_back(True)
        self.assumptions = self.path.size()
        self.restarting = options.restarts
        self.bumping_reasons = options.bump_reasons
        self.restart_margin = 1 + options.restart_margin
        self.luby_unit = options.luby_unit

    def assume(self, packed: bytes) -> None:
        """Start again under these DIMACS literals. Levels that begin as last time are kept."""
        literals = cython.cast(cython.p_int, cython.cast(cython.p_char, packed))
        count: cython.size_t = len(packed) // 4
        shared: cython.size_t = 0
        most: cython.size_t = min(self.path.size(), count)
        while shared < most and self.path[shared] == from_dimacs(literals[shared]):
            shared += 1
        self.branching.backtrack(shared)
        self.path.resize(count)
        for index in range(shared, count):
            self.path[index] = from_dimacs(literals[index])
        self.flipped.assign(self.path.size(), True)
        self.assumptions = self.path.size()
        self.finished = False

    def enter_mode(self, stable: cython.bint) -> None:
        self.branching.backtrack(0)
        self.branching.stable = stable
        self.luby_terms = luby()
        self.schedule_restart()

    @cython.ccall
    @cython.exceptval(check=False)
    def is_over(self) -> cython.bint:
        return self.solver.refuted or self.finished

    def run(self, budget: cython.longlong, conflict_limit: cython.longlong) -> Stop:
        """Limits are tested only before decisions, so that stopping changes nothing."""
        solver = self.solver
        start = solver.ticks
        stop = Stop.EXHAUSTED
        while not self.is_over():
            if not solver.propagate():
                self.resolve_conflict()
            elif solver.ticks - start >= budget or self.conflicts >= conflict_limit:
                stop = Stop.LIMIT
                break
            elif solver.level < cython.cast(cython.int, self.path.size()):
                self.follow_path()
            elif solver.assigned + solver.retired == solver.variables:
                stop = Stop.SOLUTION
                break
            elif self.restart_is_due():
                self.restart()
            else:
                self.decisions += 1
                self.recent_decisions += 1
                solver.ticks += 2
                solver.decide(self.branching.next_literal())
        self.ticks += solver.ticks - start
        return stop

    @cython.cfunc
    def resolve_conflict(self) -> cython.void:
        self.conflicts += 1
        if self.solver.level == 0:
            self.solver.refute()
            return
        if self.branching.stable:
            self.branching.note_consistent(self.solver.level_starts.back())
        self.decision_rate = blend(self.decision_rate, self.recent_decisions, SLOW, self.conflicts)
        self.recent_decisions = 0
        glue = self.analysis.learn(self.bumping_reasons and self.decision_rate < SHALLOW)
        self.solver.export(Span(self.solver.draft.data(), self.solver.draft.size()), glue)
        if not self.branching.stable:
            self.focused_conflicts += 1
            self.fast_glue = blend(self.fast_glue, glue, FAST, self.focused_conflicts)
            self.slow_glue = blend(self.slow_glue, glue, SLOW, self.focused_conflicts)

    @cython.cfunc
    @cython.exceptval(check=False)
    def restart_is_due(self) -> cython.bint:
        if not self.restarting or self.conflicts < self.next_restart:
            return False
        return self.branching.stable or self.fast_glue > self.restart_margin * self.slow_glue

    @cython.cfunc
    def restart(self) -> cython.void:
        self.restarts += 1
        self.branching.backtrack(self.branching.reusable_level(self.path.size()))
        self.schedule_restart()

    @cython.cfunc
    def schedule_restart(self) -> cython.void:
        if self.branching.stable:
            self.next_restart = self.conflicts + self.luby_unit * next(self.luby_terms)
            return
        # The least gap between focused restarts is the number of digits in their count.
        self.next_restart = self.conflicts + 1
        count = self.restarts
        while count >= 10:
            count //= 10
            self.next_restart += 1

    @cython.cfunc
    def follow_path(self) -> cython.void:
        level = self.solver.level
        literal = self.path[level]
        self.solver.ticks += 1
        if self.solver.values[literal] == 0:
            self.solver.decide(literal)
        elif self.solver.values[literal] > 0:
            self.solver.open_level()
        elif level < self.assumptions:
            self.finished = True
        else:
            self.path.resize(level + 1)
            self.flipped.resize(level + 1)
            self.next_branch()

    @cython.cfunc
    def next_branch(self) -> cython.void:
        """Nothing is left under the path: flip its last literal that has another branch."""
        last: cython.int = self.path.size() - 1
        while last >= 0 and self.flipped[last]:
            last -= 1
        if last < 0:
            self.finished = True
            return
        self.path.resize(last + 1)
        self.flipped.resize(last + 1)
        self.path[last] ^= 1
        self.flipped[last] = True
        self.branching.backtrack(last)

    def depth(self) -> int:
        return self.path.size()

    def leave_solution(self, literals: list[int]) -> None:
        """Move past the present solution, which the path and these literals single out."""
        solver = self.solver
        level: cython.int = self.path.size()
        for literal in literals:
            self.path.push_back(literal)
            self.flipped.push_back(False)
        shared: cython.int = min(solver.level, cython.cast(cython.int, self.path.size()))
        while level < shared and solver.trail[solver.level_starts[level]] == self.path[level]:
            level += 1
        self.branching.backtrack(level)
        self.next_branch()

    def failed(self) -> list[int]:
        """Assumptions that suffice to refute the clauses, after a search that left no solution."""
        return [] if self.solver.refuted else self.analysis.failed(self.path[self.solver.level])


@cython.cfunc
@cython.inline
@cython.cdivision(True)
@cython.exceptval(check=False)
def blend(
    average: cython.double, sample: cython.double, weight: cython.double, count: cython.longlong
) -> cython.double:
    """An exponential moving average, which is the plain mean while the samples are few."""
    return average + max(weight, 1.0 / count) * (sample - average)
