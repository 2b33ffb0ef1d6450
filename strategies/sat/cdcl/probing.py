"""Finds failed literals: those whose propagation alone ends in a conflict."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import NO_LITERAL, Span, reason_of
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver


@cython.final
@cython.cclass
class Probing:
    """Goes round the literals that imply another by a binary clause, across passes."""

    solver: Solver
    cursor: cython.int
    remaining: cython.int  # literals to look at in this pass
    passed: vector[cython.char]  # by literal: a probe of this pass implied it and did not fail
    failed = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, solver: Solver) -> None:
        self.solver = solver

    def begin(self) -> None:
        self.remaining = 2 * self.solver.variables
        self.passed.assign(self.remaining, False)

    def advance(self, until: cython.longlong) -> bool:
        """Work until the solver's ticks reach this. False if the pass is over."""
        solver = self.solver
        while self.remaining and not solver.refuted and solver.ticks < until:
            self.remaining -= 1
            self.cursor = self.cursor - 1 if self.cursor else 2 * solver.variables - 1
            literal = self.cursor
            if solver.values[literal] or self.passed[literal]:
                continue
            if solver.watches[literal ^ 1].partner_count:
                self.probe(literal)
        return self.remaining > 0

    @cython.cfunc
    def probe(self, literal: cython.int) -> cython.void:
        solver = self.solver
        solver.decide(literal)
        if solver.propagate():
            for implied in solver.trail.data()[solver.level_starts[0] : solver.assigned]:
                self.passed[implied] = True
            solver.retract(0)
            return
        self.failed += 1
        culprit = dominator(solver)
        solver.retract(0)
        solver.derive_unit(culprit ^ 1)
        solver.propagate_units()


@cython.cfunc
@cython.exceptval(check=False)
def dominator(solver: Solver) -> cython.int:
    """The latest literal of level 1 that leads to the conflict by itself."""
    unresolved = mark(solver, solver.conflict, NO_LITERAL)
    position = solver.assigned
    while True:
        position -= 1
        literal = solver.trail[position]
        assignment = cython.address(solver.assignments[literal >> 1])
        if assignment.mark:
            assignment.mark = 0
            if unresolved == 1:
                return literal
            unresolved += mark(solver, reason_of(solver.arena.data(), assignment), literal) - 1


@cython.cfunc
@cython.exceptval(check=False)
def mark(solver: Solver, clause: Span, implied: cython.int) -> cython.int:
    """Mark the clause's false literals above the root, and count those newly marked."""
    count: cython.int = 0
    for literal in clause.literals[: clause.size]:
        assignment = cython.address(solver.assignments[literal >> 1])
        if literal != implied and assignment.level and not assignment.mark:
            assignment.mark = 1
            count += 1
    return count
