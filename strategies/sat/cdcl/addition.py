"""Bounded variable addition: factors a grid of clauses by a new variable (Manthey et al., 2012).

If each of some literals, the factors, forms a clause with each of some rests, then a new variable x
and the clauses (x or factor) and (not x or rest) say the same with a sum in place of a product.
"""

from __future__ import annotations

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    NO_CLAUSE,
    NO_LITERAL,
    Cell,
    clause_at,
    high_half,
    low_half,
    pack,
    signature_bit,
)
from cython.cimports.portfolio.strategies.sat.cdcl.occurrences import Occurrences
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

from portfolio.strategies.problem.formula import MAX_VARIABLES

LONGEST_CLAUSE = cython.declare(cython.int, 5)
MOST_CELLS = cython.declare(cython.size_t, 1 << 18)  # looked at for one literal
FEWEST_CLAUSES = cython.declare(cython.int, 3)  # a smaller grid saves nothing


@cython.final
@cython.cclass
class Addition:
    """Grows a grid from the clauses of each literal, the most frequent literal first."""

    solver: Solver
    occurrences: Occurrences
    least_saving: cython.int  # in clauses
    queue: priority_queue[cython.ulonglong]  # count and inverted literal
    rows: vector[cython.int]  # the first factor's clauses: a reference, or an inverted partner
    depths: vector[cython.size_t]  # by row: how many of the factors it forms a clause with
    cells: vector[Cell]  # the clauses that differ from a row's in the factor alone
    candidates: vector[Cell]  # those of the rows still in the grid
    factors: vector[cython.int]
    tallies: vector[cython.int]  # scratch by literal; all 0 between uses
    added = cython.declare(cython.int, visibility="readonly")

    def __init__(self, occurrences: Occurrences, least_saving: int) -> None:
        self.solver = occurrences.solver
        self.occurrences = occurrences
        self.least_saving = least_saving
        self.tallies.resize(2 * self.solver.variables)
        for literal in range(2 * self.solver.variables):
            self.enqueue(literal)

    @cython.cfunc
    def enqueue(self, literal: cython.int) -> cython.void:
        if self.occurrences.counts[literal] >= FEWEST_CLAUSES:
            self.queue.push(pack(self.occurrences.counts[literal], ~literal))

    def advance(self, until: cython.longlong) -> bool:
        """Work until the solver's ticks reach this. False if nothing is left to do."""
        solver = self.solver
        while not self.queue.empty() and solver.ticks < until:
            count, literal = high_half(self.queue.top()), ~low_half(self.queue.top())
            self.queue.pop()
            solver.ticks += 4
            if count != self.occurrences.counts[literal]:
                self.enqueue(literal)
                continue
            self.find_cells(literal)
            if self.choose_factors(literal) >= self.least_saving:
                if solver.variables == MAX_VARIABLES:
                    return False
                self.factor_out()
                self.enqueue(literal)
        return not self.queue.empty()

    @cython.cfunc
    def find_cells(self, literal: cython.int) -> cython.void:
        solver = self.solver
        self.rows.clear()
        self.cells.clear()
        lists = solver.watches.data() + literal
        for partner in lists.partners[: lists.partner_count]:
            if self.cells.size() > MOST_CELLS:
                break
            theirs = solver.watches.data() + partner
            solver.ticks += 2 + (theirs.partner_count >> 1)
            for factor in theirs.partners[: theirs.partner_count]:
                self.add_cell(literal, factor, NO_CLAUSE)
            self.rows.push_back(~partner)
        for occurrence in lists.clauses[: lists.clause_count]:
            clause = clause_at(solver.arena.data(), occurrence.reference)
            solver.ticks += 1
            if clause.size > LONGEST_CLAUSE or clause.garbage or self.cells.size() > MOST_CELLS:
                continue
            self.find_long_cells(literal, occurrence.reference)
            self.rows.push_back(occurrence.reference)
        for cell in self.cells:
            self.tallies[cell.factor] = 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def add_cell(self, first: cython.int, factor: cython.int, reference: cython.int) -> cython.int:
        """Add a cell to the row being built. The tallies keep out a repeated clause."""
        row: cython.int = self.rows.size()
        if factor >> 1 != first >> 1 and self.tallies[factor] != row + 1:
            self.tallies[factor] = row + 1
            self.cells.push_back(Cell(row, factor, reference))
        return 0

    @cython.cfunc
    def find_long_cells(self, first: cython.int, reference: cython.int) -> cython.void:
        solver = self.solver
        counts = self.occurrences.counts.data()
        clause = clause_at(solver.arena.data(), reference)
        rarest: cython.int = NO_LITERAL
        wanted: cython.uint = 0
        for literal in clause.literals[: clause.size]:
            if literal != first:
                solver.marks[literal] = 1
                wanted |= signature_bit(literal)
                if rarest == NO_LITERAL or counts[literal] < counts[rarest]:
                    rarest = literal
        solver.ticks += 2 + (solver.watches[rarest].clause_count >> 3)
        lists = solver.watches.data() + rarest
        for occurrence in lists.clauses[: lists.clause_count]:
            if wanted & ~occurrence.blocker:
                continue
            solver.ticks += 1
            other = clause_at(solver.arena.data(), occurrence.reference)
            if other.size != clause.size or other.garbage:
                continue
            strangers: cython.int = 0
            factor: cython.int = NO_LITERAL
            for literal in other.literals[: other.size]:
                if not solver.marks[literal]:
                    strangers += 1
                    factor = literal
            if strangers == 1:
                self.add_cell(first, factor, occurrence.reference)
        for literal in clause.literals[: clause.size]:
            solver.marks[literal] = 0

    @cython.cfunc
    def choose_factors(self, first: cython.int) -> cython.longlong:
        """Add the factor that keeps most rows while that saves more. Returns the clauses saved."""
        self.factors.assign(1, first)
        self.depths.assign(self.rows.size(), 1)
        self.candidates = self.cells
        saving: cython.longlong = -1
        while not self.candidates.empty():
            best = self.commonest_factor()
            factor = ~low_half(best)
            rows: cython.longlong = high_half(best)
            width: cython.longlong = self.factors.size() + 1
            if rows * width - rows - width <= saving:
                break
            saving = rows * width - rows - width
            self.factors.push_back(factor)
            self.narrow(factor)
        return saving

    @cython.cfunc
    @cython.exceptval(check=False)
    def commonest_factor(self) -> cython.ulonglong:
        """Its count of candidates and its inverse, packed. The least literal wins a tie."""
        self.solver.ticks += self.candidates.size() >> 1
        best: cython.ulonglong = 0
        for cell in self.candidates:
            self.tallies[cell.factor] += 1
            best = max(best, pack(self.tallies[cell.factor], ~cell.factor))
        for cell in self.candidates:
            self.tallies[cell.factor] = 0
        return best

    @cython.cfunc
    def narrow(self, factor: cython.int) -> cython.void:
        for cell in self.candidates:
            self.depths[cell.row] += cell.factor == factor
        kept: cython.size_t = 0
        for cell in self.candidates:
            if cell.factor != factor and self.depths[cell.row] == self.factors.size():
                self.candidates[kept] = cell
                kept += 1
        self.candidates.resize(kept)

    @cython.cfunc
    def factor_out(self) -> cython.void:
        """The new literal comes first in each clause, as the pivot of a RAT step."""
        solver = self.solver
        self.added += 1
        fresh = 2 * solver.variables
        solver.resize(solver.variables + 1)
        self.occurrences.counts.resize(2 * solver.variables)
        self.tallies.resize(2 * solver.variables)
        for factor in self.factors:
            solver.draft.assign(1, fresh)
            solver.draft.push_back(factor)
            self.occurrences.derive()
        for row in range(self.rows.size()):
            if self.depths[row] == self.factors.size():
                self.derive_rest(fresh ^ 1, self.rows[row])
        self.remove_grid()
        self.enqueue(fresh)
        self.enqueue(fresh ^ 1)

    @cython.cfunc
    def derive_rest(self, fresh: cython.int, row: cython.int) -> cython.void:
        solver = self.solver
        solver.draft.assign(1, fresh)
        if row < 0:
            solver.draft.push_back(~row)
        else:
            clause = clause_at(solver.arena.data(), row)
            for literal in clause.literals[: clause.size]:
                if literal != self.factors[0]:
                    solver.draft.push_back(literal)
        self.occurrences.derive()

    @cython.cfunc
    def remove_grid(self) -> cython.void:
        """Marks are 1 on the factors, and -1 on the rests of binary clauses."""
        marks = self.solver.marks.data()
        for factor in self.factors:
            marks[factor] = 1
        for cell in self.cells:
            if marks[cell.factor] and self.depths[cell.row] == self.factors.size():
                self.remove_long(cell.reference)
        rests: vector[cython.int] = vector[cython.int]()
        for row in range(self.rows.size()):
            if self.depths[row] == self.factors.size():
                self.remove_long(self.rows[row])
                if self.rows[row] < 0:
                    rests.push_back(~self.rows[row])
        for rest in rests:
            marks[rest] = -1
            self.remove_partners(rest, 1)
        for factor in self.factors:
            self.remove_partners(factor, -1)
        for factor in self.factors:
            marks[factor] = 0
        for rest in rests:
            marks[rest] = 0

    @cython.cfunc
    def remove_long(self, reference: cython.int) -> cython.void:
        if reference >= 0 and not clause_at(self.solver.arena.data(), reference).garbage:
            self.occurrences.discard(reference)

    @cython.cfunc
    def remove_partners(self, literal: cython.int, mark: cython.schar) -> cython.void:
        solver = self.solver
        lists = solver.watches.data() + literal
        solver.ticks += 1 + (lists.partner_count >> 2)
        kept: cython.int = 0
        for partner in lists.partners[: lists.partner_count]:
            if solver.marks[partner] != mark:
                lists.partners[kept] = partner
                kept += 1
            elif literal < partner:
                solver.forget_binary(literal, partner)
        self.occurrences.counts[literal] -= lists.partner_count - kept
        lists.partner_count = kept
