"""Runs the simplifications in order, each as far as its share of the effort allows."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from portfolio.strategies.sat.cdcl.addition import Addition
from portfolio.strategies.sat.cdcl.branching import Branching
from portfolio.strategies.sat.cdcl.congruence import Congruence
from portfolio.strategies.sat.cdcl.effort import Account, in_slices, size_of
from portfolio.strategies.sat.cdcl.elimination import Elimination
from portfolio.strategies.sat.cdcl.occurrences import Occurrences
from portfolio.strategies.sat.cdcl.options import CdclOptions
from portfolio.strategies.sat.cdcl.probing import Probing
from portfolio.strategies.sat.cdcl.reduction import TIER1, TIER2, collect, settle
from portfolio.strategies.sat.cdcl.solver import Solver
from portfolio.strategies.sat.cdcl.substitution import substitute
from portfolio.strategies.sat.cdcl.sweeping import Sweeping
from portfolio.strategies.sat.cdcl.vivification import Vivification

IRREDUNDANT = 0  # the glue of a clause that is not learnt

# Each technique's share of the search's ticks, and the ticks that it has from the start.
SUBSTITUTION = 0.02, 5_000_000
PROBING = 0.02, 1_000_000
CONGRUENCE = 0.02, 6_000_000
SWEEPING = 0.02, 600_000
VIVIFICATION = 0.2, 200_000
ADDITION = 0.02, 2_000_000
ELIMINATION = 0.1, 15_000_000

# Passes over the clauses that a budget must cover, or else setting up would be most of the work.
GRAPH_PASSES = 3
OCCURRENCE_PASSES = 8

# Ranges of glue, and where in vivification's budget each must end.
VIVIFIED = ((1, TIER1, 0.3), (TIER1 + 1, TIER2, 0.8), (IRREDUNDANT, IRREDUNDANT, 1.0))
VIVIFIED_LEARNT = ((1, TIER1, 0.35), (TIER1 + 1, TIER2, 1.0))
SLACKS = (0, 1, 2, 4, 8, 16)  # clauses that an elimination may add; one up when it runs dry
SWEEPING_DEPTHS = 2, 3  # the second once the first runs dry
LEAST_SAVING = 2  # clauses, for an added variable
SAVING_PER_SLACK = 4  # further clauses, or addition would merely undo elimination
ELIMINATION_ROUNDS = 3
PATIENCE = 0.2  # the part of its budget that elimination may spend in vain
REWARD = 500  # further ticks of the budget, for each variable that it eliminates
SWEEPING_REWARD = 40_000  # likewise, for each unit or equivalence that sweeping finds
SWEEPING_CAP = 0.15, 12_000_000  # a share and a grant again, which its rewards never pass
SWEEPING_PRICE = 1500  # ticks a variable; it waits until its cap has room for a whole pass

# Work that yields between slices, and returns how many changes it made.
Work: TypeAlias = Generator[None, None, int]


@dataclass
class Stage:
    """One technique. Each run that changes nothing makes it sit out more rounds."""

    enabled: bool
    run: Callable[[int], Work]  # takes the solver's tick count at which to stop
    account: Account
    passes: int = 0
    delay: int = 0
    waiting: int = 0


class Simplification:
    """Starts and ends at the root, with the solver ready to search.

    A search that follows a leader leaves the irredundant clauses to it.
    """

    def __init__(
        self, solver: Solver, branching: Branching, options: CdclOptions, follows: bool
    ) -> None:
        self.solver = solver
        self.branching = branching
        self.options = options
        self.probing = Probing(solver)
        self.sweeping = Account(*SWEEPING)
        self.next_swept = 0  # the variable with which the next sweep begins
        self.sweeping_depth = SWEEPING_DEPTHS[0]
        self.slack_index = 0
        self.retry_all = False
        self.reversible = False  # whether an eliminated variable must be able to come back
        self.counts: Counter[str] = Counter()
        self.vivified = VIVIFIED_LEARNT if follows else VIVIFIED
        substitution = Account(*SUBSTITUTION)
        resolving = options.eliminate or options.subsume
        # Whatever reads gates comes before addition and elimination, which blur them.
        self.stages = [
            Stage(options.substitute, self.substitute, substitution, GRAPH_PASSES),
            Stage(options.probe, self.probe, Account(*PROBING)),
            Stage(options.congruence, self.merge_gates, Account(*CONGRUENCE), OCCURRENCE_PASSES),
            Stage(options.substitute, self.substitute, substitution, GRAPH_PASSES),
            Stage(options.sweep, self.sweep, self.sweeping, GRAPH_PASSES),
            Stage(options.vivify, self.vivify, Account(*VIVIFICATION)),
            Stage(options.add_variables, self.add_variables, Account(*ADDITION), OCCURRENCE_PASSES),
            Stage(resolving, self.eliminate, Account(*ELIMINATION), OCCURRENCE_PASSES),
        ]
        if follows:
            self.stages = [stage for stage in self.stages if stage.run in (self.probe, self.vivify)]

    def simplify(self, search_ticks: int) -> Iterator[None]:
        solver = self.solver
        settle(solver)
        for stage in self.stages:
            budget = stage.account.balance(search_ticks)
            if stage.waiting:
                stage.waiting -= 1
            elif stage.enabled and budget > stage.passes * size_of(solver) and not solver.refuted:
                start = solver.ticks
                changes = yield from stage.run(start + budget)
                settle(solver)
                stage.account.spent += solver.ticks - start
                stage.waiting = stage.delay = stage.delay // 2 if changes else stage.delay + 1
                yield

    def count(self, name: str, changes: int) -> int:
        self.counts[name] += changes
        return changes

    def substitute(self, until: int) -> Work:
        retired = substitute(self.solver)
        if retired:
            collect(self.solver)
        yield
        return self.count("substituted", retired)

    def probe(self, until: int) -> Work:
        self.probing.begin()
        yield from in_slices(self.probing, self.solver, until)
        return self.count("failed_literals", self.probing.failed - self.counts["failed_literals"])

    def merge_gates(self, until: int) -> Work:
        congruence = Congruence(Occurrences(self.solver))
        yield from in_slices(congruence, self.solver, until)
        collect(self.solver)
        return self.count("congruent", congruence.merged)

    def sweep(self, until: int) -> Work:
        """Pass after pass while they find something. What they find pays for them, up to a cap."""
        solver, found = self.solver, 0
        share, grant = SWEEPING_CAP
        cap = solver.ticks + grant + int(share * solver.ticks) - self.sweeping.spent
        if solver.ticks + SWEEPING_PRICE * (solver.variables - solver.retired) > cap:
            return 0

        def limit(finds: int) -> int:
            return min(until + SWEEPING_REWARD * finds, cap)

        while solver.ticks < limit(found) and not solver.refuted:
            sweeping, finished = Sweeping(solver, self.next_swept, self.sweeping_depth), False
            while not finished and solver.ticks < (end := limit(found + sweeping.found)):
                finished = (yield from in_slices(sweeping, solver, end)) or solver.refuted
            self.next_swept, found = sweeping.next_variable(), found + sweeping.found
            if finished and not sweeping.found:
                self.sweeping_depth = SWEEPING_DEPTHS[-1]
            settle(solver)
            merging = sweeping.found and self.options.substitute and not solver.refuted
            if not merging or not (yield from self.substitute(until)):
                break
            settle(solver)
        self.sweeping.grant += min(SWEEPING_REWARD * found, max(solver.ticks - until, 0))
        return self.count("swept", found)

    def vivify(self, until: int) -> Work:
        start = self.solver.ticks
        total = 0
        for least, most, end in self.vivified:
            limit = start + int(end * (until - start))
            if least != IRREDUNDANT or limit - self.solver.ticks > size_of(self.solver):
                vivification = Vivification(self.solver, least, most)
                yield from in_slices(vivification, self.solver, limit)
                total += vivification.improved
        return self.count("vivified", total)

    def add_variables(self, until: int) -> Work:
        saving = LEAST_SAVING + SAVING_PER_SLACK * SLACKS[self.slack_index]
        addition = Addition(Occurrences(self.solver), saving)
        yield from in_slices(addition, self.solver, until)
        collect(self.solver)
        self.branching.admit(False)
        return self.count("added_variables", addition.added)

    def eliminate(self, until: int) -> Work:
        solver, options = self.solver, self.options
        occurrences = Occurrences(solver)
        slack = SLACKS[self.slack_index]
        elimination = Elimination(occurrences, slack, options.gates, options.subsume)
        elimination.reversible = self.reversible
        unearned = solver.ticks + int(PATIENCE * (until - solver.ticks))

        def limit() -> int:
            return min(until, unearned + REWARD * elimination.eliminated)

        finished = False
        for _ in range(ELIMINATION_ROUNDS):
            before = elimination.eliminated
            if options.subsume:
                occurrences.schedule_subsumption()
                yield from in_slices(occurrences, solver, (2 * solver.ticks + limit()) // 3)
            if options.eliminate:
                elimination.schedule(self.retry_all)
                self.retry_all = finished = False
                while not finished and solver.ticks < limit() and not solver.refuted:
                    finished = yield from in_slices(elimination, solver, limit())
            if not finished or elimination.eliminated == before:
                break
        if finished and slack != SLACKS[-1]:
            self.slack_index += 1
            self.retry_all = True
        collect(solver)
        self.count("subsumed", occurrences.subsumed)
        self.count("strengthened", occurrences.strengthened)
        return self.count("eliminated", elimination.eliminated) + self.retry_all
