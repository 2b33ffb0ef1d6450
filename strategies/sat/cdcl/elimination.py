"""Bounded variable elimination: swaps a variable for its resolvents (Eén and Biere, 2005)."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.gates import Neighbourhood
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    NO_CLAUSE,
    Span,
    clause_at,
    high_half,
    low_half,
    pack,
    span_of,
)
from cython.cimports.portfolio.strategies.sat.cdcl.occurrences import Occurrences
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

MOST_OCCURRENCES = cython.declare(cython.int, 2000)  # of a variable with both signs
LONGEST_CLAUSE = cython.declare(cython.int, 100)
LENGTH_GROWTH = cython.declare(cython.int, 2)  # of the mean resolvent over the mean clause
CHEAPEST = cython.declare(cython.longlong, 2**30)  # the rank of a variable with no resolvent


@cython.final
@cython.cclass
class Elimination:
    """Tries the variables that have lost a clause, those with the fewest resolvents first."""

    solver: Solver
    occurrences: Occurrences
    neighbourhood: Neighbourhood
    slack: cython.int  # how many clauses an elimination may add
    using_gates: cython.bint
    subsuming: cython.bint
    reversible = cython.declare(cython.bint, visibility="public")  # save every removed clause
    queue: priority_queue[cython.ulonglong]  # rank and variable; a rank may be out of date
    ranks: vector[cython.int]  # by variable: its rank in the queue, or 0
    resolvents: vector[cython.int]  # each is its size, then its literals
    added: vector[cython.int]  # the references of the long ones
    eliminated = cython.declare(cython.int, visibility="readonly")

    def __init__(
        self, occurrences: Occurrences, slack: int, using_gates: bool, subsuming: bool
    ) -> None:
        self.solver = occurrences.solver
        self.occurrences = occurrences
        self.neighbourhood = Neighbourhood(occurrences)
        self.slack = slack
        self.using_gates = using_gates
        self.subsuming = subsuming
        self.ranks.resize(self.solver.variables)

    def schedule(self, everything: cython.bint) -> bool:
        """False if no variable is worth trying."""
        for variable in range(self.solver.variables):
            self.solver.flags[variable].removed |= everything
            self.enqueue(variable)
        return not self.queue.empty()

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank(self, variable: cython.int) -> cython.int:
        positive: cython.longlong = self.occurrences.counts[2 * variable]
        negative: cython.longlong = self.occurrences.counts[2 * variable + 1]
        return max(CHEAPEST - positive * negative - positive - negative, 1)

    @cython.cfunc
    def enqueue(self, variable: cython.int) -> cython.void:
        flags = self.solver.flags[variable]
        if not flags.removed or flags.frozen or self.solver.values[2 * variable]:
            return
        rank = self.rank(variable)
        if rank > self.ranks[variable]:
            self.solver.ticks += 4
            self.ranks[variable] = rank
            self.queue.push(pack(rank, variable))

    def advance(self, until: cython.longlong) -> bool:
        """Work until the solver's ticks reach this. False if nothing is left to do."""
        solver = self.solver
        while not self.queue.empty() and not solver.refuted and solver.ticks < until:
            rank, variable = high_half(self.queue.top()), low_half(self.queue.top())
            self.queue.pop()
            solver.ticks += 4
            if rank != self.ranks[variable]:
                continue
            self.ranks[variable] = 0
            if self.rank(variable) < rank:
                self.enqueue(variable)
            elif not solver.values[2 * variable]:
                solver.flags[variable].removed = False
                if self.is_cheap(variable):
                    self.eliminate(variable)
        return not self.queue.empty()

    @cython.cfunc
    def is_cheap(self, variable: cython.int) -> cython.bint:
        """If so, `resolvents` holds the variable's resolvents."""
        positive = self.occurrences.counts[2 * variable]
        negative = self.occurrences.counts[2 * variable + 1]
        if positive and negative and positive + negative > MOST_OCCURRENCES:
            return False
        near = self.neighbourhood
        if not near.gather(variable, LONGEST_CLAUSE):
            return False
        # With a gate, only resolvents of a gate clause and another clause are needed.
        gated = self.using_gates and near.mark_definition()
        clauses: cython.longlong = near.members.size()
        # Slack for an added variable would undo what adding it gained.
        most = clauses + (self.slack if variable < self.solver.stated else 0)
        count: cython.longlong = 0
        self.resolvents.clear()
        for first in range(near.bounds[1]):
            self.mark(near.span(first), 1)
            for second in range(near.bounds[1], near.bounds[2]):
                if gated and near.members[first].defining == near.members[second].defining:
                    continue
                size = self.resolve(near.span(first), near.span(second))
                count += size >= 0
                if count > most or size > LONGEST_CLAUSE:
                    self.mark(near.span(first), 0)
                    return False
            self.mark(near.span(first), 0)
        # Long resolvents of binary clauses propagate less, as where a variable picks one of many.
        before: cython.longlong = near.literals.size() + clauses
        after: cython.longlong = self.resolvents.size() - count
        return after * clauses <= LENGTH_GROWTH * before * count

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def mark(self, clause: Span, mark: cython.schar) -> cython.void:
        for literal in clause.literals[: clause.size]:
            self.solver.marks[literal] = mark

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-2, check=False)
    def resolve(self, marked: Span, other: Span) -> cython.int:
        """Append the resolvent and return its size, or return -1 for a tautology."""
        marks = self.solver.marks.data()
        self.solver.ticks += 1 + (other.size >> 3)
        size = marked.size
        for literal in other.literals[: other.size]:
            if marks[literal ^ 1]:
                return -1
            size += not marks[literal]
        self.solver.ticks += size >> 2
        self.resolvents.push_back(size)
        for literal in marked.literals[: marked.size]:
            self.resolvents.push_back(literal)
        for literal in other.literals[: other.size]:
            if not marks[literal]:
                self.resolvents.push_back(literal)
        return size

    @cython.cfunc
    def eliminate(self, variable: cython.int) -> cython.void:
        near = self.neighbourhood
        self.eliminated += 1
        self.add_resolvents()
        if self.reversible:
            self.save_both_sides(variable)
        else:
            self.save_smaller_side(variable)
        self.solver.retire(variable)
        for member in near.members:
            if member.reference == NO_CLAUSE:
                self.occurrences.counts[near.literals[member.start]] -= 1
            else:
                self.occurrences.discard(member.reference)
        if self.subsuming:
            self.subsume_with_resolvents()
        for literal in near.literals:
            self.solver.flags[literal >> 1].removed = True
            self.enqueue(literal >> 1)

    @cython.cfunc
    def add_resolvents(self) -> cython.void:
        solver = self.solver
        self.added.clear()
        position: cython.size_t = 0
        while position < self.resolvents.size():
            resolvent = Span(self.resolvents.data() + position + 1, self.resolvents[position])
            position += 1 + resolvent.size
            solver.draft.clear()
            for literal in resolvent.literals[: resolvent.size]:
                solver.draft.push_back(literal)
            if solver.tidy_draft():
                reference = self.occurrences.derive()
                if reference != NO_CLAUSE:
                    self.added.push_back(reference)

    @cython.cfunc
    def subsume_with_resolvents(self) -> cython.void:
        for reference in self.added:
            clause = clause_at(self.solver.arena.data(), reference)
            if not clause.garbage:
                self.occurrences.subsume_with(span_of(clause), reference)

    @cython.cfunc
    def save_both_sides(self, variable: cython.int) -> cython.void:
        near = self.neighbourhood
        sign: cython.int
        for sign in range(2):
            for member in range(near.bounds[sign], near.bounds[sign + 1]):
                self.solver.save_for_model(2 * variable + sign, near.span(member))

    @cython.cfunc
    def save_smaller_side(self, variable: cython.int) -> cython.void:
        """A model satisfies the larger side by default, and the smaller one where it must."""
        near = self.neighbourhood
        sign: cython.int = 2 * near.bounds[1] > near.bounds[2]
        for member in range(near.bounds[sign], near.bounds[sign + 1]):
            self.solver.save_for_model(2 * variable + sign, near.span(member))
        self.solver.save_for_model(2 * variable + (sign ^ 1), Span(cython.NULL, 0))
