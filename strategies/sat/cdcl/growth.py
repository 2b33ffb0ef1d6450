"""Lets a solver take new variables, and take back those that simplification has removed."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.branching import Branching
from cython.cimports.portfolio.strategies.sat.cdcl.layout import IRREDUNDANT, as_dimacs, from_dimacs
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver


def grow(branching: Branching, variables: cython.int) -> None:
    """New variables are decided first, since the latest clauses are what a query is about."""
    solver, queue, heap = branching.solver, branching.queue, branching.heap
    known: cython.int = solver.variables
    if variables <= known:
        return
    solver.resize(variables)
    solver.stated = variables
    branching.saved.resize(variables, branching.initial)
    branching.target.resize(variables, branching.initial)
    branching.best.resize(variables, branching.initial)
    queue.older.resize(variables)
    queue.newer.resize(variables)
    queue.stamps.resize(variables)
    heap.scores.resize(variables)
    heap.tree.resize(variables)
    heap.places.resize(variables, -1)
    for variable in range(known, variables):
        solver.flags[variable].removed = True
        queue.add_oldest(variable)
        queue.move_to_front(variable)
        heap.insert(variable)
    queue.cursor = queue.newest


def add_clauses(branching: Branching, packed: bytes) -> None:
    """Clauses as in a `Formula`, over variables that the solver has."""
    solver = branching.solver
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, packed))
    count: cython.Py_ssize_t = len(packed) // 4
    branching.backtrack(0)
    _reinstate(branching, literals, count)
    solver.ticks += count
    solver.draft.clear()
    for literal in literals[:count]:
        if literal:
            solver.draft.push_back(from_dimacs(literal))
        else:
            _add_draft(solver)


def freeze(branching: Branching, packed: bytes) -> None:
    """The variables of these DIMACS literals are in the formula from now on."""
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, packed))
    count: cython.Py_ssize_t = len(packed) // 4
    _reinstate(branching, literals, count)
    branching.solver.ticks += 1 + (count >> 3)
    for literal in literals[:count]:
        branching.solver.flags[abs(literal) - 1].frozen = True


def prefer(branching: Branching, packed: bytes) -> None:
    """Give these DIMACS literals their value first."""
    literals = cython.cast(cython.p_int, cython.cast(cython.p_char, packed))
    count: cython.Py_ssize_t = len(packed) // 4
    branching.backtrack(0)
    for literal in literals[:count]:
        branching.saved[abs(literal) - 1] = branching.target[abs(literal) - 1] = literal < 0


def consequences(branching: Branching, literal: cython.int) -> list[int] | None:
    solver = branching.solver
    branching.backtrack(0)
    if not solver.propagate_units() or solver.values[from_dimacs(literal)] < 0:
        return None
    if solver.values[from_dimacs(literal)] > 0:
        return []
    solver.decide(from_dimacs(literal))
    consistent = solver.propagate()
    implied = []
    for each in solver.trail.data()[solver.level_starts[0] + 1 : solver.assigned]:
        implied.append(as_dimacs(each))
    solver.retract(0)
    return implied if consistent else None


def forget_target(branching: Branching) -> None:
    """The longest trail of the last query says little about the next one."""
    branching.target_size = branching.best_size = 0


@cython.cfunc
def _add_draft(solver: Solver) -> cython.void:
    if solver.tidy_draft():
        solver.watch(solver.store(IRREDUNDANT))
    solver.draft.clear()


@cython.cfunc
def _reinstate(
    branching: Branching, literals: cython.p_int, count: cython.Py_ssize_t
) -> cython.void:
    retired: cython.int = branching.solver.retired
    if not retired:
        return
    for literal in literals[:count]:
        if literal:
            _unretire(branching, abs(literal) - 1)
    if branching.solver.retired < retired:
        branching.backtrack(0)
        _restore_clauses(branching)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_retired(solver: Solver, variable: cython.int) -> cython.bint:
    return solver.values[2 * variable] > 0 and solver.values[2 * variable + 1] > 0


@cython.cfunc
def _unretire(branching: Branching, variable: cython.int) -> cython.void:
    solver = branching.solver
    if _is_retired(solver, variable):
        solver.values[2 * variable] = solver.values[2 * variable + 1] = 0
        solver.retired -= 1
        solver.swept = -1
        branching.heap.insert(variable)
        branching.queue.cursor = branching.queue.newest


@cython.cfunc
def _restore_clauses(branching: Branching) -> cython.void:
    """Move back each removed clause whose witness is no longer retired (Fazekas et al., 2019).

    Its other variables return too. They were retired later, so one pass from the oldest is enough.
    """
    solver = branching.solver
    stack = solver.extension.data()
    ends: vector[cython.size_t] = vector[cython.size_t]()
    end: cython.size_t = solver.extension.size()
    solver.ticks += end >> 2
    while end:
        ends.push_back(end)
        end -= 2 + stack[end - 1]
    start: cython.size_t = 0
    kept: cython.size_t = 0
    solver.draft.clear()
    while not ends.empty():
        end = ends.back()
        ends.pop_back()
        if _is_retired(solver, stack[end - 2] >> 1):
            for index in range(start, end):
                stack[kept] = stack[index]
                kept += 1
        else:
            for literal in stack[start : end - 1]:
                _unretire(branching, literal >> 1)
                solver.draft.push_back(literal)
            _add_draft(solver)
        start = end
    solver.extension.resize(kept)
