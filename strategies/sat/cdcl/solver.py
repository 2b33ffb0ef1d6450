"""The state that all techniques share: the clauses, the trail, and unit propagation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    HEADER,
    IRREDUNDANT,
    JUST_USED,
    MAX_GLUE,
    NO_CLAUSE,
    PADDING,
    Clause,
    Span,
    clause_at,
    prefetch,
    span_of,
)
from cython.cimports.portfolio.strategies.sat.cdcl.watches import (
    Watch,
    move_clauses,
    push_partner,
    push_watch,
)

if TYPE_CHECKING:  # the compiler takes these names from solver.pxd
    from portfolio.strategies.random import Random
    from portfolio.strategies.sat.proof import Proof

LONGEST_EXPORTED = cython.declare(cython.int, 60)
EXPORT_ROOM = cython.declare(cython.size_t, 100_000)  # ints; what does not fit is not shared
ARENA_LIMIT = cython.declare(cython.size_t, 2**31 - 1)  # references are ints


@cython.final
@cython.cclass
class Solver:
    """A retired variable, one that is eliminated or substituted, has both its literals true.

    So search never picks it, and every clause that still mentions it is swept out as satisfied.
    """

    def __init__(self, variables: cython.int, random: Random, proof: Proof | None) -> None:
        self.stated = variables
        self.random = random
        self.proof: Proof | None = proof
        self.first_learnt = NO_CLAUSE
        self.swept = -1
        self.pair.resize(2)
        self.watches.reserve(3 * variables)  # room for added variables, not resident until used
        self.resize(variables)

    def resize(self, variables: cython.int) -> cython.void:
        self.variables = variables
        self.values.resize(2 * variables)
        self.marks.resize(2 * variables)
        self.watches.resize(2 * variables)
        self.assignments.resize(variables)
        self.flags.resize(variables)
        self.trail.resize(variables)

    def assign(self, literal: cython.int, reason: cython.int, binary: cython.bint) -> cython.void:
        put_on_trail(self, literal, reason, binary)

    def open_level(self) -> cython.void:
        self.level_starts.push_back(self.assigned)
        self.level += 1

    def decide(self, literal: cython.int) -> cython.void:
        self.open_level()
        put_on_trail(self, literal, NO_CLAUSE, False)

    def retract(self, level: cython.int) -> cython.void:
        """Undo the levels above this one, and leave the branching heuristics as they are."""
        if level >= self.level:
            return
        values = self.values.data()
        start = self.level_starts[level]
        for literal in self.trail.data()[start : self.assigned]:
            values[literal] = values[literal ^ 1] = 0
        self.assigned = self.propagated = start
        while self.level > level:
            self.level_starts.pop_back()
            self.level -= 1

    def fixed(self) -> cython.int:
        """How many variables are assigned at the root."""
        return self.level_starts[0] if self.level else self.assigned

    def propagate(self) -> cython.bint:
        """Assign all that the trail implies. False, with `conflict` set, if a clause is false."""
        start = self.propagated
        consistent: cython.bint = True
        while consistent and self.propagated < self.assigned:
            falsified = self.trail[self.propagated] ^ 1
            self.propagated += 1
            prefetch_lists(self, self.trail[min(self.propagated, self.assigned - 1)] ^ 1)
            consistent = visit_binaries(self, falsified) and visit_clauses(self, falsified)
        self.propagations += self.propagated - start
        return consistent

    def propagate_units(self) -> cython.bint:
        """Propagate at the root. False if the formula is refuted."""
        if not self.refuted and not self.propagate():
            self.refute()
        return not self.refuted

    def tidy_draft(self) -> cython.bint:
        """At the root, drop repeated and false literals. False if the draft is true anyway."""
        kept: cython.size_t = 0
        needed: cython.bint = True
        for literal in self.draft:
            if self.values[literal] > 0 or self.marks[literal ^ 1]:
                needed = False
            elif self.values[literal] == 0 and not self.marks[literal]:
                self.marks[literal] = 1
                self.draft[kept] = literal
                kept += 1
        while self.draft.size() > kept:
            self.draft.pop_back()
        for literal in self.draft:
            self.marks[literal] = 0
        return needed

    def store(self, glue: cython.int) -> cython.int:
        """Keep the draft. A long clause is not yet watched, and only it has a reference.

        A unit is assigned, so it must come at the root.
        """
        size: cython.int = self.draft.size()
        if glue == IRREDUNDANT or size == 2:
            for literal in self.draft:
                self.flags[literal >> 1].added = True
        if size > 2:
            return allocate(self, glue)
        if size == 2:
            watches, pool = self.watches.data(), cython.address(self.partner_pool)
            push_partner(watches + self.draft[0], pool, self.draft[1])
            push_partner(watches + self.draft[1], pool, self.draft[0])
            self.binaries += 1
        elif size == 0 or self.values[self.draft[0]] < 0:
            self.refute()
        elif self.values[self.draft[0]] == 0:
            put_on_trail(self, self.draft[0], NO_CLAUSE, False)
        return NO_CLAUSE

    def derive(self, glue: cython.int) -> cython.int:
        """Put the draft in the proof, and `store` it."""
        if self.proof is not None and not self.draft.empty():
            self.proof.add(self.draft.data(), self.draft.size())
        return self.store(glue)

    def derive_unit(self, literal: cython.int) -> cython.void:
        self.draft.assign(1, literal)
        self.derive(IRREDUNDANT)

    def derive_binary(self, first: cython.int, second: cython.int) -> cython.void:
        self.draft.assign(1, first)
        self.draft.push_back(second)
        self.derive(IRREDUNDANT)

    def replace(self, reference: cython.int) -> cython.void:
        """Put the draft, which is implied and no longer, in place of a clause. Moves no watch."""
        size: cython.int = self.draft.size()
        if size <= 2:
            self.derive(IRREDUNDANT)
            self.discard(reference)
            return
        clause = clause_at(self.arena.data(), reference)
        if self.proof is not None:
            self.proof.add(self.draft.data(), size)
            self.proof.delete(clause.literals, clause.size)
        for index in range(clause.size):
            if clause.glue == IRREDUNDANT:
                self.flags[clause.literals[index] >> 1].removed = True
                if index < size:
                    self.flags[self.draft[index] >> 1].added = True
            clause.literals[index] = self.draft[index] if index < size else PADDING
        clause.size = size
        clause.searched = 2
        if clause.glue >= size:
            clause.glue = size - 1

    def discard(self, reference: cython.int) -> cython.void:
        """Make a clause garbage. Its watches must go before the next propagation."""
        clause = clause_at(self.arena.data(), reference)
        clause.garbage = True
        if clause.glue == IRREDUNDANT:
            self.irredundant -= 1
            for literal in clause.literals[: clause.size]:
                self.flags[literal >> 1].removed = True
        else:
            self.learnt -= 1
        if self.proof is not None:
            self.prove_units()
            self.proof.delete(clause.literals, clause.size)

    def forget_binary(self, first: cython.int, second: cython.int) -> cython.void:
        """Account for a binary clause that the caller takes out of the watches."""
        self.binaries -= 1
        self.flags[first >> 1].removed = self.flags[second >> 1].removed = True
        if self.proof is not None:
            self.prove_units()
            self.pair[0] = first
            self.pair[1] = second
            self.proof.delete(self.pair.data(), 2)

    def export(self, clause: Span, glue: cython.int) -> cython.void:
        """Keep a clause for other searches, if it is good enough. Units are told from the trail."""
        is_good = glue <= self.export_glue and 2 <= clause.size <= LONGEST_EXPORTED
        if is_good and self.exports.size() < EXPORT_ROOM:
            self.exports.push_back(glue)
            self.exports.push_back(clause.size)
            self.exports.insert(self.exports.end(), clause.literals, clause.literals + clause.size)

    def prove_units(self) -> cython.void:
        """State the fixed literals, so that the proof may lose the clauses that implied them."""
        while self.proof is not None and self.units_proved < self.fixed():
            self.proof.add(self.trail.data() + self.units_proved, 1)
            self.units_proved += 1

    def refute(self) -> cython.void:
        if self.proof is not None and not self.refuted:
            self.proof.add(cython.NULL, 0)
            self.proof.flush()
        self.proof = None  # the empty clause is its last line
        self.refuted = True

    def watch(self, reference: cython.int) -> cython.void:
        """Watch the first two literals of a clause. Does nothing for NO_CLAUSE."""
        if reference != NO_CLAUSE:
            literals = clause_at(self.arena.data(), reference).literals
            watches, pool = self.watches.data(), cython.address(self.watch_pool)
            push_watch(watches + literals[0], pool, Watch(literals[1], reference))
            push_watch(watches + literals[1], pool, Watch(literals[0], reference))

    def empty_watches(self, counts: cython.p_int) -> cython.void:
        """Give each literal an empty list of long clauses, with room for a bit over its count."""
        self.watch_pool.slabs.clear()
        self.watch_pool.size = 0
        for literal in range(2 * self.variables):
            lists = self.watches.data() + literal
            lists.clause_count = lists.clause_room = 0
            if count := counts[literal]:
                move_clauses(lists, cython.address(self.watch_pool), count + (count >> 2) + 1)

    def watch_all(self) -> cython.void:
        """Fill the lists of long clauses afresh. The arena must hold no garbage."""
        counts: vector[cython.int] = vector[cython.int]()
        counts.resize(2 * self.variables)
        reference: cython.int = 0
        while reference < cython.cast(cython.int, self.arena.size()):
            for literal in clause_at(self.arena.data(), reference).literals[:2]:
                counts[literal] += 1
            reference = self.after(reference)
        self.empty_watches(counts.data())
        reference = 0
        while reference < cython.cast(cython.int, self.arena.size()):
            self.watch(reference)
            reference = self.after(reference)

    def unwatch(self, literal: cython.int, reference: cython.int) -> cython.void:
        lists = self.watches.data() + literal
        index: cython.size_t = 0
        while lists.clauses[index].reference != reference:
            index += 1
        self.ticks += 1 + (index >> 3)
        lists.clause_count -= 1
        lists.clauses[index] = lists.clauses[lists.clause_count]

    def after(self, reference: cython.int) -> cython.int:
        """The next clause in the arena, or the arena's size. The first clause is at 0."""
        end: cython.int = self.arena.size()
        reference += HEADER + clause_at(self.arena.data(), reference).size
        while reference < end and self.arena[reference] == PADDING:
            reference += 1
        return reference

    def save_for_model(self, witness: cython.int, others: Span) -> cython.void:
        """Remember that a model must make the witness true if none of the others is."""
        for literal in others.literals[: others.size]:
            self.extension.push_back(literal)
        self.extension.push_back(witness)
        self.extension.push_back(others.size)

    def retire(self, variable: cython.int) -> cython.void:
        self.values[2 * variable] = self.values[2 * variable + 1] = 1
        self.retired += 1


@cython.cfunc
@cython.exceptval(-2, check=False)
def allocate(solver: Solver, glue: cython.int) -> cython.int:
    reference: cython.size_t = solver.arena.size()
    size: cython.size_t = solver.draft.size()
    if reference + HEADER + size > ARENA_LIMIT:
        raise MemoryError("the clauses need more than 8 GB")
    solver.arena.resize(reference + HEADER + size)
    clause = clause_at(solver.arena.data(), reference)
    clause.size = size
    clause.searched = 2
    clause.glue = min(glue, MAX_GLUE)
    clause.used = JUST_USED
    for index in range(size):
        clause.literals[index] = solver.draft[index]
    if glue == IRREDUNDANT:
        solver.irredundant += 1
    else:
        solver.learnt += 1
        if solver.first_learnt == NO_CLAUSE:
            solver.first_learnt = reference
    return reference


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def put_on_trail(
    solver: Solver, literal: cython.int, reason: cython.int, binary: cython.bint
) -> cython.void:
    prefetch(solver.watches.data() + (literal ^ 1))
    position = solver.assigned
    solver.trail[position] = literal
    solver.assigned = position + 1
    values = solver.values.data()
    assignment = cython.address(solver.assignments[literal >> 1])
    assignment.level = solver.level
    assignment.position = position
    assignment.reason = reason
    assignment.binary = binary
    values[literal] = 1
    values[literal ^ 1] = -1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def prefetch_lists(solver: Solver, literal: cython.int) -> cython.void:
    prefetch(solver.watches[literal].partners)
    prefetch(solver.watches[literal].clauses)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def visit_binaries(solver: Solver, falsified: cython.int) -> cython.bint:
    values = solver.values.data()
    lists = cython.address(solver.watches[falsified])
    prefetch(lists.clauses)
    solver.ticks += 2 + (lists.partner_count >> 3)
    for partner in lists.partners[: lists.partner_count]:
        value = values[partner]
        if value == 0:
            put_on_trail(solver, partner, falsified, True)
        elif value < 0:
            solver.pair[0] = falsified
            solver.pair[1] = partner
            solver.conflict = Span(solver.pair.data(), 2)
            solver.conflict_reference = NO_CLAUSE
            return False
    return True


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def visit_clauses(solver: Solver, falsified: cython.int) -> cython.bint:
    """Move each watch of a false literal to another, or else act on its unit or false clause."""
    values = solver.values.data()
    arena = solver.arena.data()
    watches = solver.watches.data()
    lists = watches + falsified
    size: cython.size_t = lists.clause_count
    if solver.unblocked.size() < size:
        solver.unblocked.resize(2 * size)
    kept = lists.clauses
    read = end = solver.unblocked.data()
    # Sorting out the true blockers first takes no branch, and fetches the clauses side by side.
    for watch in lists.clauses[:size]:
        blocked: cython.int = values[watch.blocker] > 0
        prefetch(arena + (watch.reference & (blocked - 1)) + HEADER)
        kept[0] = watch
        end[0] = watch
        kept += blocked
        end += 1 - blocked
    ticks: cython.longlong = (size >> 2) + (end - read)
    consistent: cython.bint = True
    while read < end:
        reference = read[0].reference
        read += 1
        clause = clause_at(arena, reference)
        other = clause.literals[0] ^ clause.literals[1] ^ falsified
        kept[0] = Watch(other, reference)
        kept += 1
        if values[other] > 0:
            continue
        index = find_watch(clause, values)
        if index:
            replacement = clause.literals[index]
            clause.searched = index
            if values[replacement] > 0:
                kept[-1].blocker = replacement
                continue
            clause.literals[0] = other
            clause.literals[1] = replacement
            clause.literals[index] = falsified
            pool = cython.address(solver.watch_pool)
            push_watch(watches + replacement, pool, Watch(other, reference))
            kept -= 1
            ticks += 1
        elif values[other] == 0:
            put_on_trail(solver, other, reference, False)
        else:
            solver.conflict = span_of(clause)
            solver.conflict_reference = reference
            consistent = False
            break
    while read < end:
        kept[0] = read[0]
        kept += 1
        read += 1
    lists.clause_count = kept - lists.clauses
    solver.ticks += ticks
    return consistent


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def find_watch(clause: Clause, values: cython.p_schar) -> cython.int:
    """The index of an unwatched literal that is not false, or 0.

    Going round from where the last search stopped avoids quadratic work (Gent, 2013).
    """
    index: cython.int
    for index in range(clause.searched, clause.size):
        if values[clause.literals[index]] >= 0:
            return index
    for index in range(2, clause.searched):
        if values[clause.literals[index]] >= 0:
            return index
    return 0
