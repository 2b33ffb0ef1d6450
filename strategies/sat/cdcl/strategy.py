"""The `cdcl` strategy: search, and between runs of it whatever has fallen due."""

from collections.abc import Iterator, Sequence

from portfolio.strategies.contract import Exhausted, Goal, News, Outcome, Solution
from portfolio.strategies.problem.formula import FREE, Formula
from portfolio.strategies.random import Random
from portfolio.strategies.sat.cdcl import exchange, translation
from portfolio.strategies.sat.cdcl.analysis import Analysis
from portfolio.strategies.sat.cdcl.branching import Branching
from portfolio.strategies.sat.cdcl.effort import size_of
from portfolio.strategies.sat.cdcl.mailbox import Mailbox
from portfolio.strategies.sat.cdcl.options import CdclOptions
from portfolio.strategies.sat.cdcl.reduction import reduce
from portfolio.strategies.sat.cdcl.rephasing import Rephasing
from portfolio.strategies.sat.cdcl.schedule import Schedule
from portfolio.strategies.sat.cdcl.search import Search, Stop
from portfolio.strategies.sat.cdcl.simplification import Simplification
from portfolio.strategies.sat.cdcl.solver import Solver
from portfolio.strategies.sat.proof import Proof

LARGEST_FOLLOWED = 2**24  # bytes of a formula; a snapshot must not hold the supervisor up
TICK_WEIGHT = 3  # the kernels' tick is about one cache miss, which is this many of a step's


class Cdcl:
    """One run. Its work is a generator, which yields wherever a step may end."""

    def __init__(self, formula: Formula, options: CdclOptions, seed: int, goal: Goal) -> None:
        # Only cubes need the formula once it is loaded, and a clause added later could cut one.
        self.for_cubes = formula if goal.cubes and not goal.frozen else None
        self.goal = goal
        self.distinct = formula.variables if goal.distinct is None else goal.distinct
        self.frozen = frozenset(goal.frozen)
        self.solver = solver = load(formula, seed, goal, self.distinct)
        self.branching = Branching(solver, options.decay, options.phase, options.target)
        self.branching.admit(options.shuffle)
        if goal.hint:
            phases = bytearray([FREE]) * formula.variables
            for variable, value in goal.hint:
                phases[variable] = value != 0
            exchange.adopt_phases(self.branching, bytes(phases), False)
        analysis = Analysis(solver, self.branching, options.minimise, options.shrink)
        self.search = Search(analysis, list(map(translation.to_kernel, goal.assumptions)), options)
        follows = goal.follows and options.eliminate and not goal.frozen
        follows &= len(formula.literals) <= LARGEST_FOLLOWED
        self.rephasing = Rephasing(solver, self.branching, options.walk)
        self.simplification = Simplification(solver, self.branching, options, follows)
        self.schedule = Schedule(options, size_of(solver))
        self.mailbox = Mailbox(solver, self.branching, options.share_glue, follows)
        self.new_clauses: list[tuple[int, ...]] = []  # they wait until no simplification runs
        self.solutions = 0
        self.step_end = 0  # in the solver's ticks
        self.work = self.solve()

    def step(self, budget: int) -> Outcome | None:
        self.step_end = self.solver.ticks + max(budget // TICK_WEIGHT, 1)
        for outcome in self.work:
            if outcome is not None or self.solver.ticks >= self.step_end:
                return outcome
        raise RuntimeError("the search is over")

    def add_clause(self, literals: Sequence[int]) -> None:
        for literal in literals:
            if abs(literal) not in self.frozen:
                raise ValueError(f"variable {abs(literal)} is not frozen")
        self.new_clauses.append(tuple(literals))

    def tell(self) -> News:
        return self.mailbox.tell(self.search.conflicts)

    def hear(self, news: News) -> None:
        self.mailbox.hear(news)

    def stats(self) -> dict[str, int]:
        return {
            "ticks": TICK_WEIGHT * self.solver.ticks,
            "nodes": self.search.decisions,
            "dead_ends": self.search.conflicts,
            "restarts": self.search.restarts,
            "flips": self.rephasing.flips,
            "propagations": self.solver.propagations,
            "learnt": self.solver.learnt,
            "reductions": self.schedule.reduction.count,
            "fixed": self.solver.fixed(),
            "imported": self.mailbox.imported,
            **({"snapshots": self.mailbox.adopted} if self.mailbox.follows else {}),
            **self.simplification.counts,
        }

    def progress(self) -> float:
        """Learning leaves no tree to measure: this is the share of variables that are gone."""
        gone = self.solver.fixed() + self.solver.retired
        return 1.0 if self.search.is_over() else gone / max(self.solver.variables, 1)

    def solve(self) -> Iterator[Outcome | None]:
        self.search.enter_mode(self.schedule.mode.stable)
        while (stop := self.run_search()) is not Stop.EXHAUSTED:
            if stop is Stop.SOLUTION:
                yield self.take_solution()
            else:
                yield from self.do_what_is_due()
                yield None
        yield Exhausted(self.failed_assumptions())

    def run_search(self) -> Stop:
        for clause in self.new_clauses:
            self.branching.backtrack(0)
            translation.add_clause(self.solver, clause)
        self.new_clauses.clear()
        self.mailbox.deliver()
        conflict_limit, tick_limit = self.schedule.limits()
        budget = min(self.step_end - self.solver.ticks, tick_limit - self.search.ticks)
        return self.search.run(budget, conflict_limit)

    def do_what_is_due(self) -> Iterator[None]:
        schedule = self.schedule
        conflicts, ticks = self.search.conflicts, self.search.ticks
        if schedule.mode.is_due(conflicts, ticks):
            schedule.mode.switch(ticks)
            self.search.enter_mode(schedule.mode.stable)
        if schedule.reduction.is_due(conflicts, ticks):
            self.branching.backtrack(0)
            reduce(self.solver)
            schedule.reduction.rewind(conflicts)
        if schedule.simplification.is_due(conflicts, ticks):
            self.branching.backtrack(0)
            yield from self.simplification.simplify(ticks)
            self.mailbox.note_simplified()
            schedule.simplification.rewind(conflicts)
        if schedule.mode.stable and schedule.rephasing.is_due(conflicts, ticks):
            self.branching.backtrack(0)
            yield from self.rephasing.rephase(ticks)
            schedule.rephasing.rewind(conflicts)

    def take_solution(self) -> Solution:
        self.solutions += 1
        solver = self.solver
        model = translation.read_model(solver)
        if self.goal.every:
            depth = self.search.depth()
            if self.for_cubes is not None:
                translation.widen_to_cube(solver, self.for_cubes, model, depth, self.distinct)
            self.search.leave_solution(translation.identify(solver, model, depth, self.distinct))
        else:
            self.branching.follow_solution()
        return Solution(bytes(model))

    def failed_assumptions(self) -> tuple[int, ...]:
        if self.goal.every and self.solutions:
            return ()
        failed = set(map(translation.to_dimacs, self.search.failed()))
        return tuple(each for each in dict.fromkeys(self.goal.assumptions) if each in failed)


def load(formula: Formula, seed: int, goal: Goal, distinct: int) -> Solver:
    named = [*goal.frozen, *map(abs, goal.assumptions)]
    for variable in named:
        if not 1 <= variable <= formula.variables:
            raise ValueError(f"variable {variable} is not in 1..{formula.variables}")
    if not 0 <= distinct <= formula.variables:
        raise ValueError(f"{distinct} distinct variables in a formula of {formula.variables}")
    proof = None if goal.proof is None else Proof(goal.proof)
    solver = Solver(formula.variables, Random(seed), proof)
    translation.freeze(solver, named)
    if goal.every:
        translation.freeze(solver, range(1, distinct + 1))
    translation.load(solver, formula)
    return solver
