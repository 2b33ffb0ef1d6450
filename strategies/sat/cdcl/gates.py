"""Gathers the clauses of a variable, and finds the gates among them that define it."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.algorithm import lower_bound, sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.portfolio.strategies.sat.cdcl.layout import (
    NO_CLAUSE,
    Case,
    Choice,
    Member,
    Span,
    clause_at,
    high_half,
    pack,
)
from cython.cimports.portfolio.strategies.sat.cdcl.occurrences import Occurrences


@cython.final
@cython.cclass
class Neighbourhood:
    """A copy of the open clauses of one variable, the pivot, without it or any false literal."""

    def __init__(self, occurrences: Occurrences) -> None:
        self.solver = occurrences.solver
        self.occurrences = occurrences

    def gather(self, variable: cython.int, longest: cython.int) -> cython.bint:
        """False if a clause was left out for having more than `longest` literals."""
        self.literals.clear()
        self.members.clear()
        whole: cython.bint = True
        for sign in range(2):
            self.gather_binaries(2 * variable + sign)
            whole &= self.gather_long(2 * variable + sign, longest)
            self.bounds[sign + 1] = self.members.size()
        self.solver.ticks += 4 + self.members.size() + (self.literals.size() >> 2)
        return whole

    def gather_binaries(self, pivot: cython.int) -> cython.void:
        solver = self.solver
        lists = solver.watches.data() + pivot
        for partner in lists.partners[: lists.partner_count]:
            value = solver.values[partner]
            if value <= 0:
                self.members.push_back(Member(self.literals.size(), value == 0, NO_CLAUSE, False))
                self.literals.push_back(partner)

    def gather_long(self, pivot: cython.int, longest: cython.int) -> cython.bint:
        """Also takes the garbage out of the pivot's list."""
        solver = self.solver
        whole: cython.bint = True
        lists = solver.watches.data() + pivot
        count, lists.clause_count = lists.clause_count, 0
        solver.ticks += count
        for occurrence in lists.clauses[:count]:
            clause = clause_at(solver.arena.data(), occurrence.reference)
            if clause.garbage:
                continue
            lists.clauses[lists.clause_count] = occurrence
            lists.clause_count += 1
            if clause.size > longest:
                whole = False
                continue
            start: cython.int = self.literals.size()
            for literal in clause.literals[: clause.size]:
                if solver.values[literal] > 0:
                    self.occurrences.discard(occurrence.reference)
                    break
                if solver.values[literal] == 0 and literal != pivot:
                    self.literals.push_back(literal)
            else:
                size: cython.int = self.literals.size() - start
                self.members.push_back(Member(start, size, occurrence.reference, False))
        return whole

    def span(self, member: cython.int) -> Span:
        return Span(self.literals.data() + self.members[member].start, self.members[member].size)

    def mark_binaries(self, sign: cython.int, mark: cython.schar) -> cython.void:
        for member in range(self.bounds[sign], self.bounds[sign + 1]):
            if self.members[member].size == 1:
                self.solver.marks[self.literals[self.members[member].start]] = mark

    def find_conjunctions(self, sign: cython.int) -> cython.void:
        """List the members that make the pivot of this sign the AND of their negated literals."""
        self.conjunctions.clear()
        self.mark_binaries(sign ^ 1, 1)
        for member in range(self.bounds[sign], self.bounds[sign + 1]):
            clause = self.span(member)
            for literal in clause.literals[: clause.size]:
                if not self.solver.marks[literal ^ 1]:
                    break
            else:
                if clause.size:
                    self.conjunctions.push_back(member)
        self.mark_binaries(sign ^ 1, 0)

    def find_cases(self) -> cython.void:
        """Match each (pivot, not condition, not value) with (not pivot, not condition, value)."""
        self.cases.clear()
        self.keys.clear()
        for member in range(self.bounds[1], self.bounds[2]):
            clause = self.span(member)
            for first in range(2 if clause.size == 2 else 0):
                key = pack(clause.literals[first] ^ 1, clause.literals[first ^ 1])
                self.keys.push_back(pair[cython.ulonglong, cython.int](key, member))
        sort(self.keys.begin(), self.keys.end())
        self.solver.ticks += 2 * self.keys.size()
        for member in range(self.bounds[1]):
            clause = self.span(member)
            for first in range(2 if clause.size == 2 else 0):
                condition, value = clause.literals[first] ^ 1, clause.literals[first ^ 1] ^ 1
                negative = look_up(self, pack(condition, value))
                if negative >= 0:
                    self.cases.push_back(Case(condition, value, member, negative))

    def find_choices(self) -> cython.void:
        """List the if-then-else gates, with positive conditions. An exclusive or is two of them."""
        self.find_cases()
        self.choices.clear()
        self.keys.clear()
        for index in range(self.cases.size()):
            key = pack(self.cases[index].condition, 0)
            self.keys.push_back(pair[cython.ulonglong, cython.int](key, index))
        sort(self.keys.begin(), self.keys.end())
        for entry in self.keys:
            if not high_half(entry.first) & 1:
                otherwise = look_up(self, pack(high_half(entry.first) ^ 1, 0))
                if otherwise >= 0:
                    self.choices.push_back(Choice(self.cases[entry.second], self.cases[otherwise]))

    def mark_definition(self) -> cython.bint:
        """Set `defining` on the members of one gate, if there is one."""
        for sign in range(2):
            self.find_conjunctions(sign)
            if not self.conjunctions.empty():
                mark_conjunction(self, sign, self.conjunctions[0])
                return True
        self.find_choices()
        if self.choices.empty():
            return False
        choice = self.choices[0]
        self.members[choice.then.positive].defining = True
        self.members[choice.then.negative].defining = True
        self.members[choice.otherwise.positive].defining = True
        self.members[choice.otherwise.negative].defining = True
        return True


@cython.cfunc
@cython.exceptval(check=False)
def look_up(neighbourhood: Neighbourhood, key: cython.ulonglong) -> cython.int:
    """The first number that is filed under this key, or -1."""
    keys = neighbourhood.keys.data()
    end = keys + neighbourhood.keys.size()
    found = lower_bound(keys, end, pair[cython.ulonglong, cython.int](key, 0))
    return found[0].second if found < end and found[0].first == key else -1


@cython.cfunc
@cython.exceptval(check=False)
def mark_conjunction(
    neighbourhood: Neighbourhood, sign: cython.int, base: cython.int
) -> cython.void:
    marks = neighbourhood.solver.marks.data()
    members = neighbourhood.members.data()
    members[base].defining = True
    clause = neighbourhood.span(base)
    for literal in clause.literals[: clause.size]:
        marks[literal ^ 1] = 1
    for member in range(neighbourhood.bounds[sign ^ 1], neighbourhood.bounds[(sign ^ 1) + 1]):
        if members[member].size == 1 and marks[neighbourhood.literals[members[member].start]]:
            members[member].defining = True
    for literal in clause.literals[: clause.size]:
        marks[literal ^ 1] = 0
