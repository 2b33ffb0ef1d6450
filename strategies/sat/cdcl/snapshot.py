"""Hands the simplified formula from a leading search to the copies that follow it.

They then have the same variables, added ones included, so each can use all that the others learn.
"""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    HEADER,
    IRREDUNDANT,
    as_dimacs,
    clause_at,
    packed_ints,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

from portfolio.strategies.contract import Snapshot
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.sat.cdcl import translation
from portfolio.strategies.sat.cdcl.reduction import collect


def take(solver: Solver) -> Snapshot:
    """Between simplifications, at any level."""
    literals: vector[cython.int] = vector[cython.int]()
    retired: vector[cython.int] = vector[cython.int]()
    for literal in solver.trail.data()[: solver.fixed()]:
        literals.push_back(as_dimacs(literal))
        literals.push_back(0)
    for first in range(2 * solver.variables):
        if first & 1 and solver.values[first] > 0 and solver.values[first ^ 1] > 0:
            retired.push_back(first >> 1)
        lists = solver.watches.data() + first
        for second in lists.partners[: lists.partner_count]:
            if first < second:
                literals.push_back(as_dimacs(first))
                literals.push_back(as_dimacs(second))
                literals.push_back(0)
    reference: cython.int = 0
    while reference < cython.cast(cython.int, solver.arena.size()):
        clause = clause_at(solver.arena.data(), reference)
        if clause.glue == IRREDUNDANT and not clause.garbage:
            for literal in clause.literals[: clause.size]:
                literals.push_back(as_dimacs(literal))
            literals.push_back(0)
        reference = solver.after(reference)
    solver.ticks += solver.variables + (literals.size() >> 2)
    count = solver.fixed() + solver.binaries + solver.irredundant
    formula = Formula(solver.variables, count, packed_ints(literals))
    return Snapshot(formula, packed_ints(retired), packed_ints(solver.extension))


def adopt(solver: Solver, snapshot: Snapshot) -> None:
    """At the root. It keeps its units and long learnt clauses, and must have added no variable."""
    old: vector[cython.int] = vector[cython.int]()
    reference: cython.int = 0
    while reference < cython.cast(cython.int, solver.arena.size()):
        clause = clause_at(solver.arena.data(), reference)
        if clause.glue != IRREDUNDANT and not clause.garbage:
            start = solver.arena.data() + reference
            old.insert(old.end(), start, start + HEADER + clause.size)
        reference = solver.after(reference)
    solver.arena.clear()
    solver.binaries = solver.irredundant = 0
    solver.resize(snapshot.formula.variables)
    for literal in range(2 * solver.variables):
        solver.watches[literal].partner_count = 0
    translation.load(solver, snapshot.formula)
    solver.arena.insert(solver.arena.end(), old.begin(), old.end())

    # A variable that it has fixed stays so. The removed clauses overrule that value in a model.
    for variable in memoryview(snapshot.retired).cast("i"):
        if not solver.values[2 * variable]:
            solver.retire(variable)
    extension: bytes = snapshot.extension
    removed = cython.cast(cython.p_int, cython.cast(cython.p_char, extension))
    count: cython.size_t = len(extension) // 4
    solver.extension.clear()
    solver.extension.insert(solver.extension.end(), removed, removed + count)
    solver.propagated = 0  # its own units have not met the new clauses
    collect(solver)
