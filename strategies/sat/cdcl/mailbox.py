"""What `cdcl` has to tell other searches, and what they have told it."""

import os

from portfolio.strategies.contract import News, Snapshot
from portfolio.strategies.sat.cdcl import exchange, snapshot
from portfolio.strategies.sat.cdcl.branching import Branching
from portfolio.strategies.sat.cdcl.effort import size_of
from portfolio.strategies.sat.cdcl.solver import Solver

MOST_UNITS = 2000  # in one message; the rest follow in later ones
INBOX_BYTES = 2**21  # what comes while this much is waiting is lost
HEARD_PER_CONFLICT = 0.5  # clauses, from all the others together
FIRST_GLUE, LEAST_GLUE = 4, 2  # of the limit on what is told
# Passes over the clauses that search makes between two imports, and between two snapshots.
PASSES_PER_IMPORT = 10
PASSES_PER_SNAPSHOT = 100


class Mailbox:
    """A search leads, unless it follows: then it takes its formula from a leader's snapshots."""

    def __init__(self, solver: Solver, branching: Branching, most_glue: int, follows: bool) -> None:
        self.solver = solver
        self.branching = branching
        self.most_glue = most_glue
        self.follows = follows
        solver.export_glue = min(FIRST_GLUE, most_glue)
        # No seed may decide this name, or two leaders could mistake each other's variables.
        self.leader = None if follows else int.from_bytes(os.urandom(8)) >> 1
        self.inbox: list[News] = []
        self.inbox_bytes = 0
        self.tellers = 0  # messages with clauses, since it last told any
        self.conflicts_told = 0
        self.units_told = solver.fixed()  # every search finds those of the formula itself
        self.imported = self.adopted = 0
        self.snapshot: Snapshot | None = None  # that waits to be told, or to be adopted
        self.has_followers = self.owes_snapshot = False
        self.next_import = self.next_snapshot = 0  # in ticks

    def tell(self, conflicts: int) -> News:
        if self.leader is None:
            return News(wants_snapshot=True)
        start = self.units_told
        self.units_told = min(self.solver.fixed(), start + MOST_UNITS)
        clauses, glues = exchange.take_exports(self.solver, start, self.units_told)
        self.steer_glue(len(glues), conflicts - self.conflicts_told)
        self.conflicts_told, self.tellers = conflicts, 0
        told = None
        if not self.follows:
            told, self.snapshot = self.snapshot, None
        return News(clauses=clauses, glues=glues, leader=self.leader, snapshot=told)

    def steer_glue(self, told: int, conflicts: int) -> None:
        """The more searches tell, the less each may. All tell about as often as this one."""
        excess = told * max(self.tellers, 1) - HEARD_PER_CONFLICT * conflicts
        glue = self.solver.export_glue + (excess < 0) - (excess > 0)
        self.solver.export_glue = min(max(glue, LEAST_GLUE), self.most_glue)

    def hear(self, news: News) -> None:
        if news.wants_snapshot and not self.follows:
            self.has_followers = self.owes_snapshot = True
        if news.snapshot is not None and self.follows and self.leader in (None, news.leader):
            self.leader, self.snapshot = news.leader, news.snapshot
        self.tellers += bool(news.clauses)
        if news.clauses and self.inbox_bytes < INBOX_BYTES:
            self.inbox.append(news)
            self.inbox_bytes += len(news.clauses)
        if news.solution is not None:
            exchange.adopt_phases(self.branching, bytes(news.solution), True)

    def note_simplified(self) -> None:
        self.owes_snapshot = self.has_followers

    def deliver(self) -> None:
        """Only between runs of the search, and never during a simplification."""
        solver = self.solver
        if self.owes_snapshot and solver.ticks >= self.next_snapshot:
            self.snapshot, self.owes_snapshot = snapshot.take(solver), False
            self.next_snapshot = solver.ticks + PASSES_PER_SNAPSHOT * size_of(solver)
        if self.follows and self.snapshot is not None:
            self.branching.backtrack(0)
            snapshot.adopt(solver, self.snapshot)
            self.branching.admit(False)
            self.snapshot = None
            self.adopted += 1
        if self.inbox and (solver.level == 0 or solver.ticks >= self.next_import):
            self.import_clauses()

    def import_clauses(self) -> None:
        solver = self.solver
        self.branching.backtrack(0)
        for news in self.inbox:
            same_leader = self.leader is not None and news.leader == self.leader
            self.imported += exchange.import_clauses(solver, news.clauses, news.glues, same_leader)
        self.inbox, self.inbox_bytes = [], 0
        self.next_import = solver.ticks + PASSES_PER_IMPORT * size_of(solver)
