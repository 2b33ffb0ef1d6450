"""Replaces literals that imply each other through binary clauses by one representative."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    IRREDUNDANT,
    NO_LITERAL,
    Span,
    clause_at,
)
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

FINISHED = cython.declare(cython.int, 2**31 - 1)  # above the number of any visit


def substitute(solver: Solver) -> int:
    """Takes a settled solver, and returns how many variables it retired. Settle it again."""
    components = Components(solver)
    images = components.images.data()
    replaced: vector[cython.int] = vector[cython.int]()
    for variable in range(solver.variables):
        if images[2 * variable] == images[2 * variable + 1]:
            solver.derive_unit(2 * variable)
            solver.refute()
            return 0
        if solver.flags[variable].frozen:
            images[2 * variable], images[2 * variable + 1] = 2 * variable, 2 * variable + 1
        elif images[2 * variable] != 2 * variable:
            replaced.push_back(variable)
    if replaced.empty():
        return 0
    rewrite_long_clauses(solver, images)
    for variable in replaced:
        rewrite_binaries(solver, images, 2 * variable)
        rewrite_binaries(solver, images, 2 * variable + 1)
    for variable in replaced:
        solver.save_for_model(2 * variable, Span(images + 2 * variable + 1, 1))
        solver.save_for_model(2 * variable + 1, Span(images + 2 * variable, 1))
        solver.retire(variable)
    return replaced.size()


@cython.final
@cython.cclass
class Components:
    """The strongly connected components of the implication graph, by Tarjan's algorithm."""

    solver: Solver
    images: vector[cython.int]  # by literal: the representative of its component
    numbers: vector[cython.int]  # by literal: when it was first visited, from 1
    lowest: vector[cython.int]  # by literal: the least number it reaches, or FINISHED
    visits: cython.int
    unfinished: vector[cython.int]
    path: vector[cython.int]
    next_edges: vector[cython.int]  # for each literal of the path

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.images.resize(2 * solver.variables, NO_LITERAL)
        self.numbers.resize(2 * solver.variables)
        self.lowest.resize(2 * solver.variables)
        solver.ticks += 2 * (solver.variables + solver.binaries)
        for root in range(2 * solver.variables):
            if not solver.watches[root ^ 1].partner_count and not self.numbers[root]:
                self.images[root] = root
                self.numbers[root] = self.lowest[root] = FINISHED
            elif not self.numbers[root]:
                self.explore(root)

    @cython.cfunc
    def explore(self, root: cython.int) -> cython.void:
        self.enter(root)
        while not self.path.empty():
            literal = self.path.back()
            lists = self.solver.watches.data() + (literal ^ 1)
            edge = self.next_edges.back()
            while edge < lists.partner_count and self.numbers[lists.partners[edge]]:
                self.lowest[literal] = min(self.lowest[literal], self.lowest[lists.partners[edge]])
                edge += 1
            if edge < lists.partner_count:
                self.next_edges[self.path.size() - 1] = edge
                self.enter(lists.partners[edge])
                continue
            self.path.pop_back()
            self.next_edges.pop_back()
            if self.lowest[literal] == self.numbers[literal]:
                self.close(literal)

    @cython.cfunc
    def enter(self, literal: cython.int) -> cython.void:
        self.visits += 1
        self.numbers[literal] = self.lowest[literal] = self.visits
        self.unfinished.push_back(literal)
        self.path.push_back(literal)
        self.next_edges.push_back(0)

    @cython.cfunc
    def close(self, root: cython.int) -> cython.void:
        """Pick a frozen literal if there is one, then the least: mirror components agree."""
        flags = self.solver.flags.data()
        start: cython.size_t = self.unfinished.size() - 1
        best = root
        while self.unfinished[start] != root:
            literal = self.unfinished[start]
            advantage: cython.int = flags[literal >> 1].frozen - flags[best >> 1].frozen
            if advantage > 0 or (advantage == 0 and literal < best):
                best = literal
            start -= 1
        for index in range(start, self.unfinished.size()):
            self.images[self.unfinished[index]] = best
            self.lowest[self.unfinished[index]] = FINISHED
        self.unfinished.resize(start)


@cython.cfunc
def rewrite_long_clauses(solver: Solver, images: cython.p_int) -> cython.void:
    solver.ticks += solver.arena.size() >> 2
    reference: cython.int = 0
    while reference < cython.cast(cython.int, solver.arena.size()):
        clause = clause_at(solver.arena.data(), reference)
        changes: cython.int = 0
        for literal in clause.literals[: clause.size]:
            changes |= images[literal] ^ literal
        if changes and not clause.garbage:
            solver.draft.clear()
            for literal in clause.literals[: clause.size]:
                solver.draft.push_back(images[literal])
            if solver.tidy_draft():
                solver.replace(reference)
            else:
                solver.discard(reference)
        reference = solver.after(reference)


@cython.cfunc
def rewrite_binaries(solver: Solver, images: cython.p_int, literal: cython.int) -> cython.void:
    """Add the images of a literal's binary clauses. The originals go when it is retired."""
    lists = solver.watches.data() + literal
    for partner in lists.partners[: lists.partner_count]:
        if images[partner] == partner or literal < partner:
            solver.draft.assign(1, images[literal])
            solver.draft.push_back(images[partner])
            if solver.tidy_draft():
                solver.derive(IRREDUNDANT)
