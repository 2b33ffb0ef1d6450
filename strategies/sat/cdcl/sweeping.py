"""Sweeping: proves a variable fixed, or equal to another, from the clauses around it alone.

Solutions of those clauses rule out most candidates, and a small solver tries the rest (Biere,
Fazekas, Fleury and Froleyks, 2024).
"""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.forest import root_of
from cython.cimports.portfolio.strategies.sat.cdcl.environment import (
    MOST_VARIABLES,
    SATISFIABLE,
    UNSATISFIABLE,
    Environment,
)
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    IRREDUNDANT,
    NO_LITERAL,
    Span,
    clause_at,
    span_of,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

MOST_CLAUSES = cython.declare(cython.int, 1000)  # that are looked at for one environment
LONGEST_CLAUSE = cython.declare(cython.int, 8)
RETRIED = cython.declare(cython.size_t, 8)  # variables next to one that is merged


@cython.final
@cython.cclass
class Sweeping:
    """One pass over a settled solver. It adds an equivalence as two clauses, for substitution."""

    solver: Solver
    environment: Environment
    references: vector[cython.int]  # the long irredundant clauses of each variable in turn
    starts: vector[cython.int]
    parents: vector[cython.int]  # by literal: a forest of equivalent literals
    siblings: vector[cython.int]  # by variable: a ring of those that are equivalent
    pending: vector[cython.int]  # variables, the next one last
    candidates: vector[cython.int]  # inner literals that have agreed with the variable so far
    depth: cython.int  # in clauses, from a variable to the rim of its environment
    looked_at: cython.int
    found = cython.declare(cython.int, visibility="readonly")

    def __init__(self, solver: Solver, first: cython.int, depth: cython.int) -> None:
        """Goes round the variables from the first."""
        self.solver, self.depth = solver, depth
        self.environment = Environment(solver)
        for variable in range(solver.variables):
            self.parents.push_back(2 * variable)
            self.parents.push_back(2 * variable + 1)
            self.siblings.push_back(variable)
            self.pending.push_back((first + solver.variables - 1 - variable) % solver.variables)
        self.starts.resize(solver.variables + 1)
        self.list_clauses(False)
        for variable in range(solver.variables):
            self.starts[variable + 1] += self.starts[variable]
        self.references.resize(self.starts.back())
        self.list_clauses(True)
        solver.ticks += solver.variables + self.references.size()

    def next_variable(self) -> int:
        return 0 if self.pending.empty() else self.pending.back()

    @cython.cfunc
    @cython.exceptval(check=False)
    def list_clauses(self, filling: cython.bint) -> cython.void:
        """Count each variable's clauses; or fill them in, from the ends of their lists."""
        solver = self.solver
        reference: cython.int = 0
        while reference < cython.cast(cython.int, solver.arena.size()):
            clause = clause_at(solver.arena.data(), reference)
            if clause.glue == IRREDUNDANT and not clause.garbage and clause.size <= LONGEST_CLAUSE:
                for literal in clause.literals[: clause.size]:
                    self.starts[literal >> 1] += -1 if filling else 1
                    if filling:
                        self.references[self.starts[literal >> 1]] = reference
            reference = solver.after(reference)

    def advance(self, until: cython.longlong) -> bool:
        """Work until the solver's ticks reach this. False if nothing is left to do."""
        solver = self.solver
        while not self.pending.empty() and not solver.refuted and solver.ticks < until:
            variable = self.pending.back()
            self.pending.pop_back()
            if not solver.values[2 * variable] and self.parents[2 * variable] == 2 * variable:
                self.gather(variable)
                self.sweep(variable)
                self.environment.clear()
                solver.propagate_units()
        return not self.pending.empty()

    @cython.cfunc
    @cython.exceptval(check=False)
    def root(self, literal: cython.int) -> cython.int:
        return root_of(self.parents.data(), literal)

    @cython.cfunc
    def gather(self, variable: cython.int) -> cython.void:
        """Breadth first. The variable becomes the inner variable 0."""
        environment = self.environment
        environment.admit(variable)
        self.looked_at = 0
        expanded: cython.int = 0
        for _ in range(self.depth):
            for number in range(expanded, cython.cast(cython.int, environment.variables.size())):
                first = sibling = environment.variables[number]
                while self.looked_at < MOST_CLAUSES:
                    self.take_clauses_of(sibling, number)
                    if (sibling := self.siblings[sibling]) == first:
                        break
                expanded += 1
        self.solver.ticks += 2 * self.looked_at

    @cython.cfunc
    def take_clauses_of(self, variable: cython.int, number: cython.int) -> cython.void:
        solver = self.solver
        for literal in range(2 * variable, 2 * variable + 2):
            lists = solver.watches.data() + literal
            for partner in lists.partners[: min(lists.partner_count, MOST_VARIABLES)]:
                solver.pair[0], solver.pair[1] = literal, partner
                self.take(Span(solver.pair.data(), 2), number)
        for at in range(self.starts[variable], self.starts[variable + 1]):
            if self.looked_at >= MOST_CLAUSES:
                break
            self.take(span_of(clause_at(solver.arena.data(), self.references[at])), number)

    @cython.cfunc
    def take(self, clause: Span, number: cython.int) -> cython.void:
        """Unless it was met at an earlier variable than this inner one, or there is no room."""
        solver, environment = self.solver, self.environment
        room: cython.int = MOST_VARIABLES - environment.variables.size()
        self.looked_at += 1
        solver.draft.clear()
        for literal in clause.literals[: clause.size]:
            solver.draft.push_back(self.root(literal))
            known = environment.numbers[solver.draft.back() >> 1]
            room -= known == NO_LITERAL
            if room < 0 or 0 <= known < number:
                return
        if solver.tidy_draft():
            environment.add_draft(cython.cast(cython.int, solver.draft.size()) < clause.size)

    @cython.cfunc
    def sweep(self, variable: cython.int) -> cython.void:
        environment = self.environment
        self.candidates.clear()
        for literal in range(2, 2 * cython.cast(cython.int, environment.variables.size())):
            self.candidates.push_back(literal)
        for own in range(2):
            if self.is_refuted(own, own):
                self.found += 1
                self.solver.derive_unit(environment.outward(own ^ 1))
                return
        while not self.candidates.empty():
            other = self.candidates.back()
            self.candidates.pop_back()
            if self.is_refuted(0, other ^ 1) and self.is_refuted(1, other):
                self.merge(2 * variable, environment.outward(other))
                return

    @cython.cfunc
    def is_refuted(self, first: cython.int, second: cython.int) -> cython.bint:
        """A solution instead drops the candidates that differ from the variable in it."""
        answer = self.environment.solve(first, second)
        if answer == SATISFIABLE:
            values = self.environment.inner.values.data()
            kept: cython.size_t = 0
            for candidate in self.candidates:
                self.candidates[kept] = candidate
                kept += values[candidate] == values[0]
            self.candidates.resize(kept)
        return answer == UNSATISFIABLE

    @cython.cfunc
    def merge(self, own: cython.int, other: cython.int) -> cython.void:
        self.found += 1
        self.solver.derive_binary(own ^ 1, other)
        self.solver.derive_binary(own, other ^ 1)
        self.parents[own], self.parents[own ^ 1] = other, other ^ 1
        following = self.siblings[own >> 1]
        self.siblings[own >> 1] = self.siblings[other >> 1]
        self.siblings[other >> 1] = following
        for number in range(min(self.environment.variables.size(), RETRIED)):
            self.pending.push_back(self.environment.variables[number])
        self.pending.push_back(other >> 1)
