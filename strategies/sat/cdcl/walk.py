"""Improves the saved phases by a probSAT walk over the irredundant clauses (Cai et al., 2022)."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.branching import Branching
from cython.cimports.portfolio.strategies.sat.cdcl.layout import IRREDUNDANT, clause_at
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

MOST_BREAKS = cython.declare(cython.int, 63)  # more are as unlikely as this many


@cython.final
@cython.cclass
class Walk:
    """Works on a copy of a settled solver's clauses, and saves the best phases as it meets them."""

    solver: Solver
    branching: Branching
    literals: vector[cython.int]
    clause_starts: vector[cython.int]
    occurrences: vector[cython.int]  # clauses, grouped by literal
    occurrence_starts: vector[cython.int]
    phases: vector[cython.uchar]
    true_counts: vector[cython.int]  # by clause
    violated: vector[cython.int]
    places: vector[cython.int]  # by clause: where it is in `violated`
    fewest: cython.size_t
    unsaved: vector[cython.int]  # variables flipped since the best phases were saved
    is_unsaved: vector[cython.char]
    weights: vector[cython.double]  # by how many clauses a flip breaks
    running_sums: vector[cython.double]  # of the weights of one clause's literals
    flips = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, branching: Branching, base: cython.double) -> None:
        """Each clause that a flip breaks makes it `base` times less likely."""
        self.solver = branching.solver
        self.branching = branching
        self.phases = branching.saved
        self.is_unsaved.resize(self.solver.variables)
        self.weights.push_back(1)
        for _ in range(MOST_BREAKS):
            self.weights.push_back(self.weights.back() / base)
        self.copy_clauses()
        self.index_clauses()
        self.fewest = self.violated.size()
        self.solver.ticks += self.literals.size()

    @cython.cfunc
    def copy_clauses(self) -> cython.void:
        solver = self.solver
        self.clause_starts.push_back(0)
        for first in range(2 * solver.variables):
            lists = solver.watches.data() + first
            for second in lists.partners[: lists.partner_count]:
                if first < second:
                    self.literals.push_back(first)
                    self.literals.push_back(second)
                    self.clause_starts.push_back(self.literals.size())
        reference: cython.int = 0
        while reference < cython.cast(cython.int, solver.arena.size()):
            clause = clause_at(solver.arena.data(), reference)
            if clause.glue == IRREDUNDANT and not clause.garbage:
                for literal in clause.literals[: clause.size]:
                    self.literals.push_back(literal)
                self.clause_starts.push_back(self.literals.size())
            reference = solver.after(reference)

    @cython.cfunc
    def index_clauses(self) -> cython.void:
        count: cython.int = self.clause_starts.size() - 1
        self.occurrence_starts.resize(2 * self.solver.variables + 1)
        for literal in self.literals:
            self.occurrence_starts[literal] += 1
        for index in range(2 * self.solver.variables):
            self.occurrence_starts[index + 1] += self.occurrence_starts[index]
        self.occurrences.resize(self.literals.size())
        self.true_counts.resize(count)
        self.places.resize(count)
        for clause in range(count):
            start, end = self.clause_starts[clause], self.clause_starts[clause + 1]
            for literal in self.literals.data()[start:end]:
                self.occurrence_starts[literal] -= 1
                self.occurrences[self.occurrence_starts[literal]] = clause
                self.true_counts[clause] += self.phases[literal >> 1] == literal & 1
            if self.true_counts[clause] == 0:
                self.places[clause] = self.violated.size()
                self.violated.push_back(clause)

    def advance(self, until: cython.longlong) -> bool:
        """Flip until the solver's ticks reach this. False if the phases satisfy every clause."""
        while not self.violated.empty() and self.solver.ticks < until:
            self.flips += 1
            clause = self.violated[self.solver.random.below(self.violated.size())]
            self.make_true(self.pick(clause))
            if self.violated.size() < self.fewest:
                self.save()
        return not self.violated.empty()

    @cython.cfunc
    def pick(self, clause: cython.int) -> cython.int:
        start, end = self.clause_starts[clause], self.clause_starts[clause + 1]
        self.running_sums.clear()
        total: cython.double = 0
        for literal in self.literals.data()[start:end]:
            total += self.weights[min(self.breaks(literal ^ 1), MOST_BREAKS)]
            self.running_sums.push_back(total)
        threshold = total * self.solver.random.fraction()
        index = start
        while index < end - 1 and self.running_sums[index - start] <= threshold:
            index += 1
        return self.literals[index]

    @cython.cfunc
    @cython.exceptval(check=False)
    def breaks(self, literal: cython.int) -> cython.int:
        """How many clauses have only this literal true."""
        start, end = self.occurrence_starts[literal], self.occurrence_starts[literal + 1]
        self.solver.ticks += 1 + ((end - start) >> 3)
        count: cython.int = 0
        for clause in self.occurrences.data()[start:end]:
            count += self.true_counts[clause] == 1
        return count

    @cython.cfunc
    def make_true(self, literal: cython.int) -> cython.void:
        starts, occurrences = self.occurrence_starts.data(), self.occurrences.data()
        self.phases[literal >> 1] = literal & 1
        if not self.is_unsaved[literal >> 1]:
            self.is_unsaved[literal >> 1] = True
            self.unsaved.push_back(literal >> 1)
        self.solver.ticks += 4 + ((starts[(literal | 1) + 1] - starts[literal & ~1]) >> 2)
        for clause in occurrences[starts[literal] : starts[literal + 1]]:
            self.true_counts[clause] += 1
            if self.true_counts[clause] == 1:
                self.violated[self.places[clause]] = self.violated.back()
                self.places[self.violated.back()] = self.places[clause]
                self.violated.pop_back()
        for clause in occurrences[starts[literal ^ 1] : starts[(literal ^ 1) + 1]]:
            self.true_counts[clause] -= 1
            if self.true_counts[clause] == 0:
                self.places[clause] = self.violated.size()
                self.violated.push_back(clause)

    @cython.cfunc
    def save(self) -> cython.void:
        self.fewest = self.violated.size()
        for variable in self.unsaved:
            self.branching.saved[variable] = self.phases[variable]
            self.is_unsaved[variable] = False
        self.unsaved.clear()
