"""A small solver for a few of the clauses. What it learns goes into the outer solver's proof."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.portfolio.strategies.sat.cdcl.environment import (
    MOST_VARIABLES,
    SATISFIABLE,
    UNDECIDED,
    UNSATISFIABLE,
)
from cython.cimports.portfolio.strategies.sat.cdcl.layout import IRREDUNDANT, NO_LITERAL

from portfolio.strategies.random import Random

if TYPE_CHECKING:  # the compiler takes these names from environment.pxd
    from portfolio.strategies.sat.cdcl.analysis import Analysis
    from portfolio.strategies.sat.cdcl.branching import Branching
    from portfolio.strategies.sat.cdcl.solver import Solver

MOST_CONFLICTS = cython.declare(cython.int, 100)  # of one call


@cython.final
@cython.cclass
class Environment:
    """An inner variable that is not in use counts as retired."""

    def __init__(self, outer: Solver) -> None:
        self.outer = outer
        self.inner = Solver(MOST_VARIABLES, Random(outer.ticks), None)
        self.branching = Branching(self.inner, 1, True, False)
        self.branching.admit(False)
        self.analysis = Analysis(self.inner, self.branching, False, False)
        self.numbers.resize(outer.variables, NO_LITERAL)
        self.clear()

    def clear(self) -> cython.void:
        """Also charges the outer solver for the work, which was all in the cache."""
        inner, proof = self.inner, self.outer.proof
        self.branching.backtrack(0)
        for number in range(self.variables.size()):
            self.numbers[self.variables[number]] = NO_LITERAL
            for literal in range(2 * number, 2 * number + 2):
                inner.watches[literal].partner_count = inner.watches[literal].clause_count = 0
        self.outer.ticks += self.variables.size() + (inner.ticks >> 1)
        self.variables.clear()
        inner.arena.clear()
        inner.values.assign(2 * MOST_VARIABLES, 1)
        inner.assigned = inner.propagated = inner.ticks = 0
        inner.refuted = False
        self.branching.queue.cursor = self.branching.queue.newest
        at: cython.size_t = 0
        while proof is not None and at < self.lemmas.size():
            if self.lemmas[at] > 1:
                proof.delete(self.lemmas.data() + at + 1, self.lemmas[at])
            at += 1 + self.lemmas[at]
        self.lemmas.clear()

    def admit(self, variable: cython.int) -> cython.int:
        """The inner number of an outer variable, for which there must be room."""
        if self.numbers[variable] == NO_LITERAL:
            number = self.numbers[variable] = self.variables.size()
            self.variables.push_back(variable)
            self.inner.values[2 * number] = self.inner.values[2 * number + 1] = 0
        return self.numbers[variable]

    def add_draft(self, derived: cython.bint) -> cython.void:
        """The outer solver's, which is `derived` if it is shorter than its clause."""
        inner = self.inner
        inner.draft.clear()
        for literal in self.outer.draft:
            inner.draft.push_back(2 * self.admit(literal >> 1) + (literal & 1))
        if derived:
            self.prove_draft()
        inner.watch(inner.store(IRREDUNDANT))

    def outward(self, literal: cython.int) -> cython.int:
        return 2 * self.variables[literal >> 1] + (literal & 1)

    def solve(self, first: cython.int, second: cython.int) -> cython.int:
        """Under two inner literals, from random phases. A solution stays in the inner solver."""
        inner, branching = self.inner, self.branching
        branching.backtrack(0)
        bits: cython.ulonglong = 0
        for number in range(self.variables.size()):
            bits = bits >> 1 if number & 63 else inner.random.bits()
            branching.saved[number] = bits & 1
        conflicts: cython.int = 0
        while not inner.refuted:
            if not inner.propagate():
                conflicts += 1
                inner.refuted = inner.level == 0
                if not inner.refuted:
                    self.analysis.learn(False)
                    self.prove_draft()
            elif inner.values[first] < 0 or inner.values[second] < 0:
                break
            elif conflicts > MOST_CONFLICTS:
                return UNDECIDED
            elif not inner.values[first] or not inner.values[second]:
                inner.decide(second if inner.values[first] else first)
            elif inner.assigned == cython.cast(cython.int, self.variables.size()):
                return SATISFIABLE
            else:
                inner.decide(branching.next_literal())
        return UNSATISFIABLE

    def prove_draft(self) -> cython.void:
        if (proof := self.outer.proof) is not None:
            size: cython.int = self.inner.draft.size()
            self.lemmas.push_back(size)
            for literal in self.inner.draft:
                self.lemmas.push_back(self.outward(literal))
            proof.add(self.lemmas.data() + self.lemmas.size() - size, size)
