"""Lists the irredundant clauses of each literal, and uses the lists for backward subsumption."""

from __future__ import annotations

import cython
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    IRREDUNDANT,
    NO_CLAUSE,
    NO_LITERAL,
    Span,
    clause_at,
    signature_bit,
    span_of,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver
from cython.cimports.portfolio.strategies.sat.cdcl.watches import Watch, push_watch

LONGEST_SCAN = cython.declare(cython.int, 2000)  # occurrences, for one subsuming clause
FULLEST = cython.declare(cython.double, 0.75)  # of a list, without garbage, that need not grow


@cython.final
@cython.cclass
class Occurrences:
    """Borrows the watch lists of a settled solver, until the next `collect` gives them back.

    Nothing is propagated meanwhile, so clauses may hold fixed literals. Lists may hold garbage.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.counts.resize(2 * solver.variables)
        reference: cython.int = 0
        while reference < cython.cast(cython.int, solver.arena.size()):
            clause = clause_at(solver.arena.data(), reference)
            if clause.glue == IRREDUNDANT and not clause.garbage:
                for literal in clause.literals[: clause.size]:
                    self.counts[literal] += 1
            reference = solver.after(reference)
        solver.empty_watches(self.counts.data())
        for literal in range(2 * solver.variables):
            self.counts[literal] = solver.watches[literal].partner_count
        solver.ticks += solver.variables
        reference = 0
        while reference < cython.cast(cython.int, solver.arena.size()):
            clause = clause_at(solver.arena.data(), reference)
            if clause.glue == IRREDUNDANT and not clause.garbage:
                self.attach(reference)
            reference = solver.after(reference)

    def attach(self, reference: cython.int) -> cython.void:
        clause = clause_at(self.solver.arena.data(), reference)
        occurrence = Watch(signature(span_of(clause)), reference)
        watches, pool = self.solver.watches.data(), cython.address(self.solver.watch_pool)
        self.solver.ticks += clause.size
        for literal in clause.literals[: clause.size]:
            if watches[literal].clause_count == watches[literal].clause_room:
                make_room(self, literal)
            push_watch(watches + literal, pool, occurrence)
            self.counts[literal] += 1

    def derive(self) -> cython.int:
        """Add the solver's draft as an irredundant clause, and return what `store` does."""
        draft = cython.address(self.solver.draft)
        if draft.size() == 2:
            if self.has_binary(draft[0][0], draft[0][1]):
                return NO_CLAUSE
            self.counts[draft[0][0]] += 1
            self.counts[draft[0][1]] += 1
        reference = self.solver.derive(IRREDUNDANT)
        if reference != NO_CLAUSE:
            self.attach(reference)
        return reference

    def discard(self, reference: cython.int) -> cython.void:
        clause = clause_at(self.solver.arena.data(), reference)
        for literal in clause.literals[: clause.size]:
            self.counts[literal] -= 1
        self.solver.discard(reference)

    def has_binary(self, first: cython.int, second: cython.int) -> cython.bint:
        watches = self.solver.watches.data()
        if watches[first].partner_count > watches[second].partner_count:
            first, second = second, first
        self.solver.ticks += 1 + (watches[first].partner_count >> 3)
        found: cython.bint = False
        lists = watches + first
        for partner in lists.partners[: lists.partner_count]:
            found |= partner == second
        return found

    def schedule_subsumption(self) -> None:
        """List the clauses that may subsume a new one: all their variables are in new clauses."""
        solver = self.solver
        flags = solver.flags.data()
        self.subsumers.clear()
        reference: cython.int = 0
        while reference < cython.cast(cython.int, solver.arena.size()):
            clause = clause_at(solver.arena.data(), reference)
            if clause.glue == IRREDUNDANT and not clause.garbage:
                for literal in clause.literals[: clause.size]:
                    if not flags[literal >> 1].added:
                        break
                else:
                    self.subsumers.push_back(NO_LITERAL)
                    self.subsumers.push_back(reference)
            reference = solver.after(reference)
        for first in range(2 * solver.variables):
            if flags[first >> 1].added and has_long_clauses(solver, first):
                solver.ticks += solver.watches[first].partner_count >> 2
                lists = solver.watches.data() + first
                for second in lists.partners[: lists.partner_count]:
                    if first < second and flags[second >> 1].added:
                        self.subsumers.push_back(first)
                        self.subsumers.push_back(second)
        for variable in range(solver.variables):
            flags[variable].added = False
        solver.ticks += solver.variables + (solver.arena.size() >> 3)

    def advance(self, until: cython.longlong) -> bool:
        """Subsume until the solver's ticks reach this. False if nothing is left to do."""
        solver = self.solver
        while not self.subsumers.empty() and solver.ticks < until:
            pair = self.subsumers.data() + (self.subsumers.size() - 2)
            if pair[0] != NO_LITERAL:
                self.subsume_with(Span(pair, 2), NO_CLAUSE)
            elif not clause_at(solver.arena.data(), pair[1]).garbage:
                clause = clause_at(solver.arena.data(), pair[1])
                self.subsume_with(span_of(clause), pair[1])
            self.subsumers.pop_back()
            self.subsumers.pop_back()
        return not self.subsumers.empty()

    def subsume_with(self, clause: Span, reference: cython.int) -> cython.void:
        """Remove the long clauses that this one subsumes, and shorten those it nearly does."""
        solver = self.solver
        rarest: cython.int = NO_LITERAL
        fewest = LONGEST_SCAN
        for literal in clause.literals[: clause.size]:
            if solver.values[literal]:
                return
            count = solver.watches[literal].clause_count
            count += solver.watches[literal ^ 1].clause_count
            if count < fewest:
                rarest, fewest = literal, count
        solver.ticks += clause.size
        if rarest == NO_LITERAL:
            return
        for literal in clause.literals[: clause.size]:
            solver.marks[literal], solver.marks[literal ^ 1] = 1, -1
        self.scan(rarest, clause, reference)
        self.scan(rarest ^ 1, clause, reference)
        for literal in clause.literals[: clause.size]:
            solver.marks[literal] = solver.marks[literal ^ 1] = 0
        for index in range(self.weakened.size() >> 1):
            self.strengthen(self.weakened[2 * index], self.weakened[2 * index + 1])
        self.weakened.clear()

    def scan(self, literal: cython.int, clause: Span, reference: cython.int) -> cython.void:
        """Compare the marked clause with those of one literal."""
        solver = self.solver
        marks = solver.marks.data()
        wanted = signature(clause)
        solver.ticks += 1 + (solver.watches[literal].clause_count >> 3)
        lists = solver.watches.data() + literal
        for occurrence in lists.clauses[: lists.clause_count]:
            if wanted & ~occurrence.blocker or occurrence.reference == reference:
                continue
            solver.ticks += 2
            other = clause_at(solver.arena.data(), occurrence.reference)
            if other.garbage or other.size < clause.size:
                continue
            shared: cython.int = 0
            opposed: cython.int = NO_LITERAL
            for candidate in other.literals[: other.size]:
                shared += marks[candidate] > 0
                if marks[candidate] < 0:
                    opposed = candidate
            if shared == clause.size:
                self.subsumed += 1
                self.discard(occurrence.reference)
            elif shared == clause.size - 1 and opposed != NO_LITERAL:
                self.weakened.push_back(occurrence.reference)
                self.weakened.push_back(opposed)

    def strengthen(self, reference: cython.int, literal: cython.int) -> cython.void:
        solver = self.solver
        self.strengthened += 1
        clause = clause_at(solver.arena.data(), reference)
        solver.draft.clear()
        for other in clause.literals[: clause.size]:
            if other != literal:
                solver.draft.push_back(other)
        self.counts[literal] -= 1
        solver.unwatch(literal, reference)
        solver.replace(reference)


@cython.cfunc
@cython.exceptval(check=False)
def make_room(occurrences: Occurrences, literal: cython.int) -> cython.void:
    """Take the garbage out of a full list, if that frees a good part of it."""
    solver = occurrences.solver
    lists = solver.watches.data() + literal
    if occurrences.counts[literal] - lists.partner_count > FULLEST * lists.clause_count:
        return
    count, lists.clause_count = lists.clause_count, 0
    solver.ticks += count
    for occurrence in lists.clauses[:count]:
        lists.clauses[lists.clause_count] = occurrence
        lists.clause_count += not clause_at(solver.arena.data(), occurrence.reference).garbage


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def has_long_clauses(solver: Solver, literal: cython.int) -> cython.bint:
    return solver.watches[literal].clause_count + solver.watches[literal ^ 1].clause_count > 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def signature(clause: Span) -> cython.int:
    """A bit for each variable, modulo 32: a subset of the variables has a subset of the bits."""
    bits: cython.uint = 0
    for literal in clause.literals[: clause.size]:
        bits |= signature_bit(literal)
    return bits
