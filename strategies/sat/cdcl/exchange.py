"""Clauses and phases that pass between this search and others of the same formula.

A clause over stated variables alone follows from the formula, whatever has been eliminated or
added. The kth added variable travels as number MAX_VARIABLES + k, and means something only to the
searches of one leader. A clause that comes in and mentions a retired variable counts as true, and
so is dropped.
"""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.branching import Branching
from cython.cimports.portfolio.strategies.sat.cdcl.layout import as_dimacs, from_dimacs, packed_ints
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

from portfolio.strategies.problem import formula

FREE = cython.declare(cython.uchar, formula.FREE)
FIRST_ADDED = cython.declare(cython.int, 2 * formula.MAX_VARIABLES)  # as a literal
USUAL_GLUE = cython.declare(cython.int, 3)  # of a clause that comes without one


def take_exports(solver: Solver, start: cython.int, end: cython.int) -> tuple[bytes, bytes]:
    """The exported clauses, with this stretch of the trail as units; and their glues."""
    packed: vector[cython.int] = vector[cython.int]()
    glues = bytearray()
    at: cython.size_t = 0
    while at < solver.exports.size():
        size = solver.exports[at + 1]
        glues.append(solver.exports[at])
        for literal in solver.exports.data()[at + 2 : at + 2 + size]:
            packed.push_back(outward(solver, literal))
        packed.push_back(0)
        at += 2 + size
    solver.exports.clear()
    for literal in solver.trail.data()[start:end]:
        packed.push_back(outward(solver, literal))
        packed.push_back(0)
    return packed_ints(packed), bytes(glues)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def outward(solver: Solver, literal: cython.int) -> cython.int:
    stated = 2 * solver.stated
    return as_dimacs(literal if literal < stated else literal - stated + FIRST_ADDED)


def import_clauses(solver: Solver, clauses: bytes, glues: bytes, same_leader: cython.bint) -> int:
    """At the root. Returns how many were of use."""
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, clauses))
    count: cython.Py_ssize_t = len(clauses) // 4
    known: cython.int = 2 * (solver.variables if same_leader else solver.stated)
    index: cython.Py_ssize_t = 0
    kept: cython.int = 0
    understood: cython.bint = True
    solver.ticks += count
    solver.draft.clear()
    for number in literals[:count]:
        if number:
            literal = from_dimacs(number)
            if literal >= FIRST_ADDED:
                literal += 2 * solver.stated - FIRST_ADDED
            elif literal >= 2 * solver.stated:
                raise ValueError(f"a shared clause mentions the unknown variable {abs(number)}")
            understood &= literal < known
            solver.draft.push_back(literal)
            continue
        if understood and solver.tidy_draft():
            glue: cython.int = glues[index] if index < len(glues) else USUAL_GLUE
            solver.watch(solver.store(glue))
            kept += 1
        index, understood = index + 1, True
        solver.draft.clear()
    return kept


def adopt_phases(branching: Branching, assignment: bytes, lasting: cython.bint) -> None:
    """Save the values that are not FREE as phases. Lasting ones are a solution to stay near."""
    values = cython.cast(cython.p_uchar, assignment)
    count: cython.int = min(len(assignment), branching.solver.stated)
    branching.solver.ticks += count >> 3
    branching.guided |= lasting
    for variable in range(count):
        if values[variable] != FREE:
            branching.saved[variable] = not values[variable]
            if lasting:
                branching.target[variable] = branching.best[variable] = not values[variable]
