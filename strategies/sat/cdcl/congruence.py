"""Congruence closure: gates with equivalent inputs have equivalent outputs (Biere et al., 2024)."""

from __future__ import annotations

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.portfolio.strategies.forest import root_of
from cython.cimports.portfolio.strategies.sat.cdcl.gates import Neighbourhood
from cython.cimports.portfolio.strategies.sat.cdcl.layout import IRREDUNDANT, NO_LITERAL, Span
from cython.cimports.portfolio.strategies.sat.cdcl.occurrences import Occurrences
from cython.cimports.portfolio.strategies.sat.cdcl.solver import Solver

LONGEST_CLAUSE = cython.declare(cython.int, 32)  # of a gate
MOST_GATES = cython.declare(cython.size_t, 8)  # of one kind for one output
HASH_MULTIPLIER = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)
LONGEST_PROBE = cython.declare(cython.size_t, 32)  # slots of the hash table
NO_GATE = cython.declare(cython.int, -1)

# A gate is a run of ints: these fields, then its inputs.
OUTPUT = cython.declare(cython.int, 0)
IS_CHOICE = cython.declare(cython.int, 1)  # the inputs are condition, then and else; or it is AND
ARITY = cython.declare(cython.int, 2)
INPUTS = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Congruence:
    """Adds each equivalence that it finds as two binary clauses, for substitution to use."""

    solver: Solver
    neighbourhood: Neighbourhood
    extracted: cython.int  # variables whose gates are known
    gates: vector[cython.int]
    pending: vector[cython.int]  # gates to put in normal form and look up
    first_uses: vector[cython.int]  # by variable: where its chain in `uses` starts, or -1
    uses: vector[cython.int]  # pairs: a gate that has the variable as input, and the next pair
    weights: vector[cython.int]  # by variable: the length of its chain
    parents: vector[cython.int]  # by literal: a forest of equivalent literals
    table: vector[cython.int]  # gates by the hash of their inputs; overflow only hides a match
    merged = cython.declare(cython.int, visibility="readonly")

    def __init__(self, occurrences: Occurrences) -> None:
        self.solver = occurrences.solver
        self.neighbourhood = Neighbourhood(occurrences)
        self.first_uses.resize(self.solver.variables, -1)
        self.weights.resize(self.solver.variables)
        for literal in range(2 * self.solver.variables):
            self.parents.push_back(literal)

    def advance(self, until: cython.longlong) -> bool:
        """Work until the solver's ticks reach this. False if nothing is left to do."""
        solver = self.solver
        while not solver.refuted and solver.ticks < until:
            if self.extracted < solver.variables:
                self.extract(self.extracted)
                self.extracted += 1
            elif self.pending.empty():
                return False
            else:
                if self.table.empty():
                    self.table.resize(4 * self.pending.size(), NO_GATE)
                gate = self.pending.back()
                self.pending.pop_back()
                self.examine(gate)
        return True

    @cython.cfunc
    def extract(self, variable: cython.int) -> cython.void:
        solver, near = self.solver, self.neighbourhood
        watches = solver.watches.data() + 2 * variable
        if not watches[0].clause_count and not watches[1].clause_count:
            return
        near.gather(variable, LONGEST_CLAUSE)
        for sign in range(2):
            near.find_conjunctions(sign)
            for index in range(min(near.conjunctions.size(), MOST_GATES)):
                clause = near.span(near.conjunctions[index])
                self.open_gate(2 * variable + sign, False, clause.size)
                for literal in clause.literals[: clause.size]:
                    self.add_input(literal ^ 1)
        near.find_choices()
        for index in range(min(near.choices.size(), MOST_GATES)):
            self.open_gate(2 * variable, True, 3)
            self.add_input(near.choices[index].then.condition)
            self.add_input(near.choices[index].then.value)
            self.add_input(near.choices[index].otherwise.value)

    @cython.cfunc
    def open_gate(
        self, output: cython.int, is_choice: cython.bint, arity: cython.int
    ) -> cython.void:
        self.pending.push_back(self.gates.size())
        self.gates.push_back(output)
        self.gates.push_back(is_choice)
        self.gates.push_back(arity)

    @cython.cfunc
    def add_input(self, literal: cython.int) -> cython.void:
        self.gates.push_back(literal)
        self.uses.push_back(self.pending.back())
        self.uses.push_back(self.first_uses[literal >> 1])
        self.first_uses[literal >> 1] = self.uses.size() - 2
        self.weights[literal >> 1] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def root(self, literal: cython.int) -> cython.int:
        return root_of(self.parents.data(), literal)

    @cython.cfunc
    def examine(self, start: cython.int) -> cython.void:
        gate = self.gates.data() + start
        inputs = gate + INPUTS
        self.solver.ticks += 6 + gate[ARITY]
        for index in range(gate[ARITY]):
            inputs[index] = self.root(inputs[index])
        if gate[IS_CHOICE]:
            normalise_choice(gate)
        else:
            normalise_conjunction(gate)
        condition = inputs[0] if gate[IS_CHOICE] else NO_LITERAL
        if gate[ARITY] == 1 or (gate[IS_CHOICE] and inputs[1] == inputs[2]):
            self.merge(gate[OUTPUT], inputs[gate[ARITY] - 1], condition)
            return
        twin = self.find_or_file(start)
        if twin != start:
            self.merge(gate[OUTPUT], self.gates[twin + OUTPUT], condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_or_file(self, start: cython.int) -> cython.int:
        """A gate of the same kind and inputs: this one, if the table knows no other."""
        key = Span(self.gates.data() + start + IS_CHOICE, 2 + self.gates[start + ARITY])
        code: cython.ulonglong = 0
        for number in key.literals[: key.size]:
            code = (code + number + 1) * HASH_MULTIPLIER
        home: cython.size_t = (code >> 32) * self.table.size() >> 32
        for slot in range(home, min(home + LONGEST_PROBE, self.table.size())):
            other = self.table[slot]
            if other == NO_GATE:
                self.table[slot] = start
                return start
            if other != start and starts_with(self.gates.data() + other + IS_CHOICE, key):
                return other
        self.table[home] = start
        return start

    @cython.cfunc
    def merge(self, first: cython.int, second: cython.int, condition: cython.int) -> cython.void:
        first, second = self.root(first), self.root(second)
        if first == second:
            return
        self.merged += 1
        self.imply(first, second, condition)
        self.imply(second, first, condition)
        if first == second ^ 1:
            return
        if self.weights[first >> 1] > self.weights[second >> 1]:
            first, second = second, first
        self.parents[first], self.parents[first ^ 1] = second, second ^ 1
        self.weights[second >> 1] += self.weights[first >> 1]
        use = self.first_uses[first >> 1]
        while use >= 0:
            self.pending.push_back(self.uses[use])
            following = self.uses[use + 1]
            self.uses[use + 1] = self.first_uses[second >> 1]
            self.first_uses[second >> 1] = use
            use = following

    @cython.cfunc
    def imply(
        self, premise: cython.int, conclusion: cython.int, condition: cython.int
    ) -> cython.void:
        """For a choice, propagation confirms the implication once one case is in the proof."""
        solver = self.solver
        solver.draft.assign(1, premise ^ 1)
        solver.draft.push_back(conclusion)
        if not solver.tidy_draft():
            return
        if condition != NO_LITERAL and solver.proof is not None:
            solver.draft.push_back(condition)
            solver.proof.add(solver.draft.data(), solver.draft.size())
            solver.draft.pop_back()
        solver.derive(IRREDUNDANT)


@cython.cfunc
@cython.exceptval(check=False)
def normalise_choice(gate: cython.p_int) -> cython.void:
    """Make the condition and the first branch positive."""
    inputs = gate + INPUTS
    if inputs[0] & 1:
        inputs[0], inputs[1], inputs[2] = inputs[0] ^ 1, inputs[2], inputs[1]
    if inputs[1] & 1:
        gate[OUTPUT], inputs[1], inputs[2] = gate[OUTPUT] ^ 1, inputs[1] ^ 1, inputs[2] ^ 1


@cython.cfunc
def normalise_conjunction(gate: cython.p_int) -> cython.void:
    """Sort the inputs, and drop repeats."""
    inputs = gate + INPUTS
    sort(inputs, inputs + gate[ARITY])
    kept: cython.int = 1
    for index in range(1, gate[ARITY]):
        if inputs[index] != inputs[kept - 1]:
            inputs[kept] = inputs[index]
            kept += 1
    gate[ARITY] = kept


@cython.cfunc
@cython.exceptval(check=False)
def starts_with(numbers: cython.p_int, prefix: Span) -> cython.bint:
    index: cython.int = 0
    while index < prefix.size and numbers[index] == prefix.literals[index]:
        index += 1
    return index == prefix.size
