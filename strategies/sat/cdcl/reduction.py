"""Deletes the learnt clauses of least promise, and collects garbage. All of it runs at the root."""

from __future__ import annotations

import cython
from cython.cimports.libc.string import memmove
from cython.cimports.libcpp.algorithm import nth_element
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    HEADER,
    IRREDUNDANT,
    JUST_USED,
    MAX_GLUE,
    NO_CLAUSE,
    clause_at,
    low_half,
    pack,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver
from cython.cimports.portfolio.strategies.sat.cdcl.watches import move_partners

TIER1 = 2
TIER2 = 6
DELETED_SHARE = 0.75
SPARSE = 20  # ints of the pool for each clause, whose two watches need four
LONGEST_RANKED = cython.declare(cython.int, 2**20 - 1)


def reduce(solver: Solver) -> None:
    """Delete a share of the unprotected clauses, those of highest glue and size first.

    Glue up to TIER1 protects a clause long after its last use, and up to TIER2 for one round.
    """
    if solver.first_learnt == NO_CLAUSE:
        return
    is_sparse = solver.watch_pool.size > SPARSE * (solver.irredundant + solver.learnt)
    tier1: cython.int = TIER1
    tier2: cython.int = TIER2
    keys: vector[cython.ulonglong] = vector[cython.ulonglong]()
    reference = solver.first_learnt
    while reference < cython.cast(cython.int, solver.arena.size()):
        clause = clause_at(solver.arena.data(), reference)
        if clause.glue != IRREDUNDANT and not clause.garbage:
            lasting = clause.glue <= tier1 and clause.used > 0
            recent = clause.glue <= tier2 and clause.used >= JUST_USED - 1
            if clause.used:
                clause.used -= 1
            if not lasting and not recent:
                merit = (MAX_GLUE - clause.glue) << 20 | max(0, LONGEST_RANKED - clause.size)
                keys.push_back(pack(merit, reference))
        reference = solver.after(reference)
    count = cython.cast(cython.size_t, DELETED_SHARE * keys.size())
    nth_element(keys.begin(), keys.begin() + count, keys.end())
    for index in range(count):
        solver.discard(low_half(keys[index]))
    compact(solver, 0 if is_sparse else solver.first_learnt)
    solver.propagate_units()


def settle(solver: Solver) -> None:
    """Propagate, and leave no clause that mentions a fixed or retired variable."""
    while solver.propagate_units() and solver.swept != solver.assigned + solver.retired:
        collect(solver)


def collect(solver: Solver) -> None:
    """Sweep all clauses and watch them afresh, whatever state the lists of long clauses are in."""
    solver.swept = solver.assigned + solver.retired
    compact(solver, 0)
    sweep_binaries(solver)


@cython.cfunc
def compact(solver: Solver, start: cython.int) -> cython.void:
    """Clean the clauses from this reference on, close the gaps, and renew their watches."""
    if start:
        drop_watches(solver, start)
    solver.first_learnt = NO_CLAUSE
    arena = solver.arena.data()
    end: cython.int = solver.arena.size()
    reference = free = start
    while reference < end:
        following = solver.after(reference)
        clause = clause_at(arena, reference)
        if not clause.garbage:
            clean(solver, reference)
        if not clause.garbage:
            if clause.glue != IRREDUNDANT and solver.first_learnt == NO_CLAUSE:
                solver.first_learnt = free
            length = HEADER + clause.size
            if free != reference:
                memmove(arena + free, arena + reference, length * cython.sizeof(cython.int))
            if start:
                solver.watch(free)
            free += length
        reference = following
    solver.ticks += solver.variables + ((end - start) >> 1)
    solver.arena.resize(free)
    if not start:
        solver.watch_all()


@cython.cfunc
def drop_watches(solver: Solver, start: cython.int) -> cython.void:
    for literal in range(2 * solver.variables):
        lists = solver.watches.data() + literal
        kept: cython.int = 0
        solver.ticks += lists.clause_count >> 2
        for watch in lists.clauses[: lists.clause_count]:
            lists.clauses[kept] = watch
            kept += watch.reference < start
        lists.clause_count = kept


@cython.cfunc
@cython.inline
def clean(solver: Solver, reference: cython.int) -> cython.void:
    """Discard a clause that is satisfied, or strip its false literals."""
    clause = clause_at(solver.arena.data(), reference)
    assigned: cython.int = 0
    for literal in clause.literals[: clause.size]:
        assigned |= solver.values[literal]
    if not assigned:
        return
    solver.draft.clear()
    for literal in clause.literals[: clause.size]:
        solver.draft.push_back(literal)
    if solver.tidy_draft():
        solver.replace(reference)
    else:
        solver.discard(reference)


@cython.cfunc
def sweep_binaries(solver: Solver) -> cython.void:
    """Drop satisfied and repeated binary clauses, and fix a literal that has opposite partners."""
    units: vector[cython.int] = vector[cython.int]()
    old_slabs: vector[vector[cython.int]] = vector[vector[cython.int]]()
    old_slabs.swap(solver.partner_pool.slabs)
    solver.partner_pool.size = 0
    for literal in range(2 * solver.variables):
        lists = solver.watches.data() + literal
        solver.ticks += 1 + (lists.partner_count >> 1)
        if solver.values[literal] > 0:
            for partner in lists.partners[: lists.partner_count]:
                if solver.values[partner] <= 0 or literal < partner:
                    solver.forget_binary(literal, partner)
            lists.partner_count = 0
        elif sweep_partners(solver, literal):
            units.push_back(literal)
        move_partners(lists, cython.address(solver.partner_pool), lists.partner_count)
    solver.binaries = solver.partner_pool.size >> 1
    for unit in units:
        solver.derive_unit(unit)


@cython.cfunc
@cython.exceptval(-1, check=False)
def sweep_partners(solver: Solver, literal: cython.int) -> cython.bint:
    """True if two of the partners are opposite."""
    lists = solver.watches.data() + literal
    values, marks = solver.values.data(), solver.marks.data()
    kept: cython.size_t = 0
    opposite: cython.int = 0
    for partner in lists.partners[: lists.partner_count]:
        if values[partner] > 0:
            continue
        if not marks[partner]:
            marks[partner] = 1
            opposite |= marks[partner ^ 1]
            lists.partners[kept] = partner
            kept += 1
        elif literal < partner:
            solver.forget_binary(literal, partner)
    lists.partner_count = kept
    for partner in lists.partners[:kept]:
        marks[partner] = 0
    return opposite != 0
