cimport cython
from libcpp.vector cimport vector

from portfolio.strategies.random cimport Random
from portfolio.strategies.sat.cdcl.layout cimport Assignment, Flags, Span
from portfolio.strategies.sat.cdcl.watches cimport Pool, Watch, Watches
from portfolio.strategies.sat.proof cimport Proof

@cython.final
cdef class Solver:
    cdef readonly int variables
    cdef int stated  # the variables of the formula; added ones follow them
    cdef vector[signed char] values  # by literal: 1 true, -1 false, 0 unassigned
    cdef vector[Assignment] assignments
    cdef vector[Flags] flags
    cdef vector[int] trail  # its first `assigned` literals are true, in order
    cdef readonly int assigned
    cdef int propagated  # how much of the trail has had its clauses visited
    cdef readonly int level
    cdef vector[int] level_starts  # [k] is where level k + 1 starts on the trail
    cdef vector[Watches] watches  # by literal; the only home of binary clauses
    cdef Pool partner_pool
    cdef Pool watch_pool
    cdef vector[Watch] unblocked  # scratch: the watches whose clauses propagation must read
    cdef vector[int] arena
    cdef int first_learnt  # no learnt clause lies before this reference, or NO_CLAUSE
    cdef Span conflict  # the clause that `propagate` found false
    cdef int conflict_reference  # NO_CLAUSE if it is binary
    cdef vector[int] pair  # room for one binary clause
    cdef vector[int] draft  # the clause that is being built
    cdef vector[signed char] marks  # scratch by literal; all 0 between uses
    cdef vector[int] extension  # removed clauses: literals, witness, count of literals
    cdef readonly int retired
    cdef int swept  # how many variables were fixed or retired at the last full collection
    cdef int units_proved  # how much of the trail the proof states as units
    cdef readonly bint refuted
    cdef readonly long long binaries  # learnt ones included: all count as irredundant
    cdef readonly long long irredundant  # long clauses
    cdef readonly long long learnt  # long clauses
    cdef readonly long long ticks
    cdef readonly long long propagations
    cdef public int export_glue  # a clause of at most this glue is told to other searches
    cdef vector[int] exports  # each is its glue, its size, and its literals
    cdef Proof proof
    cdef Random random

    cdef void resize(self, int variables) except *
    cdef void assign(self, int literal, int reason, bint binary) noexcept
    cdef void open_level(self) except *
    cdef void decide(self, int literal) except *
    cdef void retract(self, int level) noexcept
    cpdef int fixed(self) noexcept
    cdef bint propagate(self) except -1
    cpdef bint propagate_units(self) except -1
    cdef bint tidy_draft(self) noexcept
    cdef int store(self, int glue) except -2
    cdef int derive(self, int glue) except -2
    cdef void derive_unit(self, int literal) except *
    cdef void derive_binary(self, int first, int second) except *
    cdef void replace(self, int reference) except *
    cdef void discard(self, int reference) except *
    cdef void forget_binary(self, int first, int second) except *
    cdef void export(self, Span clause, int glue) except *
    cdef void prove_units(self) except *
    cdef void refute(self) except *
    cdef void watch(self, int reference) except *
    cdef void empty_watches(self, int* counts) except *
    cdef void watch_all(self) except *
    cdef void unwatch(self, int literal, int reference) noexcept
    cdef int after(self, int reference) noexcept
    cdef void save_for_model(self, int witness, Span others) except *
    cdef void retire(self, int variable) noexcept
