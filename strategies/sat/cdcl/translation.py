"""Carries clauses from a formula into the solver, and solutions back."""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    HEADER,
    IRREDUNDANT,
    NO_CLAUSE,
    as_dimacs,
    from_dimacs,
    prefetch,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver
from cython.cimports.portfolio.strategies.sat.cdcl.watches import move_partners

from portfolio.strategies.problem import formula as formulas
from portfolio.strategies.problem.formula import Formula

FREE = cython.declare(cython.uchar, formulas.FREE)
LOOK_AHEAD = cython.declare(cython.int, 16)  # literals; loading a large formula waits on memory


def load(solver: Solver, formula: Formula) -> None:
    """Into a solver that has no clauses."""
    buffer: bytes = formula.literals
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, buffer))
    count: cython.Py_ssize_t = len(buffer) // 4
    reserve(solver, literals, count)
    solver.draft.clear()
    for index in range(count):
        if index + 2 * LOOK_AHEAD < count:
            prefetch_for(solver, literals[index + LOOK_AHEAD], literals[index + 2 * LOOK_AHEAD])
        if literals[index]:
            solver.draft.push_back(from_dimacs(literals[index]))
        else:
            store_draft(solver)
            solver.draft.clear()
    solver.watch_all()
    for variable in range(solver.variables):
        solver.flags[variable].removed = True


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def prefetch_for(solver: Solver, sooner: cython.int, later: cython.int) -> cython.void:
    """Fetch what two stated literals will touch. The ends of a list take a second fetch."""
    solver.ticks += 1  # GCC drops calls of a function that does nothing but prefetch
    if later:
        literal = from_dimacs(later)
        prefetch(solver.values.data() + literal)
        prefetch(solver.marks.data() + literal)
        prefetch(solver.flags.data() + (literal >> 1))
        prefetch(solver.watches.data() + literal)
    if sooner:
        lists = cython.address(solver.watches[from_dimacs(sooner)])
        prefetch(lists.partners + lists.partner_count)


@cython.cfunc
def reserve(solver: Solver, literals: cython.p_int, count: cython.Py_ssize_t) -> cython.void:
    """Size the arena and the lists once: growing them would cost time, memory and locality."""
    partners: vector[cython.int] = vector[cython.int]()
    partners.resize(2 * solver.variables)
    arena: cython.size_t = 0
    start: cython.Py_ssize_t = 0
    for end in range(count):
        if literals[end]:
            continue
        if end - start == 2:
            partners[from_dimacs(literals[start])] += 1
            partners[from_dimacs(literals[start + 1])] += 1
        elif end - start > 2:
            arena += HEADER + end - start
        start = end + 1
    solver.arena.reserve(2 * arena)  # the half for learnt clauses is not resident until used
    pool = cython.address(solver.partner_pool)
    for literal in range(2 * solver.variables):
        move_partners(solver.watches.data() + literal, pool, partners[literal])


@cython.cfunc
@cython.inline
@cython.exceptval(-2, check=False)
def store_draft(solver: Solver) -> cython.int:
    size: cython.size_t = solver.draft.size()
    if not solver.tidy_draft():
        return NO_CLAUSE
    return solver.derive(IRREDUNDANT) if solver.draft.size() < size else solver.store(IRREDUNDANT)


def add_clause(solver: Solver, literals: Iterable[int]) -> None:
    """Add a clause of DIMACS literals, at the root."""
    solver.draft.clear()
    for literal in literals:
        solver.draft.push_back(from_dimacs(literal))
    solver.watch(store_draft(solver))


def freeze(solver: Solver, variables: Iterable[int]) -> None:
    """Keep these DIMACS variables in the formula through every simplification."""
    for variable in variables:
        solver.flags[variable - 1].frozen = True


def to_kernel(literal: int) -> int:
    return from_dimacs(literal)


def to_dimacs(literal: int) -> int:
    return as_dimacs(literal)


def read_model(solver: Solver) -> bytearray:
    """The stated variables' values. Removed clauses, latest first, settle the retired ones."""
    model = bytearray(solver.variables)
    values = cython.cast(cython.p_uchar, model)
    for variable in range(solver.variables):
        values[variable] = solver.values[2 * variable] > 0
    end: cython.size_t = solver.extension.size()
    solver.ticks += (solver.variables + end) >> 2
    while end:
        witness = solver.extension[end - 2]
        start: cython.size_t = end - 2 - solver.extension[end - 1]
        for literal in solver.extension.data()[start : end - 2]:
            if values[literal >> 1] != literal & 1:
                break
        else:
            values[witness >> 1] = not witness & 1
        end = start
    return model[: solver.stated]


def widen_to_cube(
    solver: Solver, formula: Formula, model: bytearray, depth: cython.int, distinct: cython.int
) -> None:
    """Make FREE those distinct variables, assigned above this level, that no clause needs."""
    values = cython.cast(cython.p_uchar, model)
    if depth == solver.level:
        return
    for literal in solver.trail.data()[solver.level_starts[depth] : solver.assigned]:
        if literal >> 1 < distinct:
            values[literal >> 1] = FREE
    buffer: bytes = formula.literals
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, buffer))
    count: cython.Py_ssize_t = len(buffer) // 4
    solver.ticks += count >> 2
    satisfied: cython.bint = False
    earliest = solver.assigned  # the trail position of the clause's first true, free literal
    for stated in literals[:count]:
        if stated:
            literal = from_dimacs(stated)
            if values[literal >> 1] != FREE:
                satisfied |= values[literal >> 1] != literal & 1
            elif solver.values[literal] > 0:
                earliest = min(earliest, solver.assignments[literal >> 1].position)
            continue
        if not satisfied:
            values[solver.trail[earliest] >> 1] = not solver.trail[earliest] & 1
        satisfied, earliest = False, solver.assigned


def identify(
    solver: Solver, model: bytearray, depth: cython.int, distinct: cython.int
) -> list[int]:
    """Literals that, with the decisions up to this level, imply the model's distinct values."""
    values = cython.cast(cython.p_uchar, model)
    literals: list[int] = []
    if depth == solver.level:
        return literals
    all_decisions_listed: cython.bint = True  # and so what they propagated needs no listing
    for literal in solver.trail.data()[solver.level_starts[depth] : solver.assigned]:
        decided = solver.assignments[literal >> 1].reason == NO_CLAUSE
        if literal >> 1 >= distinct or values[literal >> 1] == FREE:
            all_decisions_listed &= not decided
        elif decided or not all_decisions_listed:
            literals.append(literal)
    return literals
