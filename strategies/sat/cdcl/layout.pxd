# The records that the kernels share, and accessors that every kernel inlines.
#
# Variable v, counted from 0, has the literals 2v and, negated, 2v + 1.
# A clause of three or more literals lies in the arena, and its offset there is its reference.

from libcpp.vector cimport vector

cdef extern from *:
    void prefetch "__builtin_prefetch" (const void* address) noexcept

cdef enum:
    NO_LITERAL = -1
    NO_CLAUSE = -1
    PADDING = -1  # fills the arena where a clause has shrunk
    HEADER = 3  # the ints of a clause that come before its literals
    IRREDUNDANT = 0  # the glue of a clause that reduction must keep
    MAX_GLUE = 255
    JUST_USED = 31  # `used` starts here, and each reduction takes one off

cdef struct ClauseFields:
    int size
    int searched  # where the last search for a new watch stopped
    unsigned char glue
    unsigned char used
    unsigned char garbage
    unsigned char vivified  # tried in the present cycle of vivification
    int literals[3]  # `size` of them; the first two are watched

ctypedef ClauseFields* Clause

cdef struct Assignment:  # of one variable
    int level
    int position  # on the trail
    int reason  # the false literal if `binary`, else a reference, or NO_CLAUSE for a decision
    unsigned char binary
    unsigned char mark  # scratch for walks of the implication graph; 0 between them

cdef struct Flags:  # of one variable
    unsigned char frozen
    unsigned char added  # is in an irredundant clause that subsumption has not seen
    unsigned char removed  # has lost a clause since elimination last tried it

cdef struct Span:
    int* literals
    int size

cdef struct Member:  # a clause of a neighbourhood, without the pivot
    int start
    int size
    int reference  # NO_CLAUSE for a binary clause
    bint defining  # is part of the gate that defines the pivot

cdef struct Case:  # two members which say that the pivot equals `value` if `condition` holds
    int condition
    int value
    int positive
    int negative

cdef struct Choice:  # an if-then-else gate: two cases with opposite conditions
    Case then
    Case otherwise

cdef struct Cell:  # a clause in the grid of variable addition: one row's rest, with one factor
    int row
    int factor
    int reference  # NO_CLAUSE for a binary clause

cdef inline int from_dimacs(int literal) noexcept:
    return 2 * literal - 2 if literal > 0 else -2 * literal - 1

cdef inline int as_dimacs(int literal) noexcept:
    return -(literal >> 1) - 1 if literal & 1 else (literal >> 1) + 1

cdef inline bytes packed_ints(vector[int]& numbers):
    return (<char*>numbers.data())[: numbers.size() * sizeof(int)]

cdef inline unsigned int signature_bit(int literal) noexcept:
    return 1u << (literal >> 1 & 31)

cdef inline Clause clause_at(int* arena, int reference) noexcept:
    return <Clause>(arena + reference)

cdef inline Span span_of(Clause clause) noexcept:
    return Span(&clause.literals[0], clause.size)  # given the array itself, Cython would copy it

cdef inline Span reason_of(int* arena, Assignment* assignment) noexcept:
    # A long reason includes the literal that it implies, and a binary one does not.
    if assignment.binary:
        return Span(&assignment.reason, 1)
    return span_of(clause_at(arena, assignment.reason))

# Two numbers in one key, which sorts by the first and then by the second.
cdef inline unsigned long long pack(unsigned int high, unsigned int low) noexcept:
    return <unsigned long long>high << 32 | low

cdef inline int high_half(unsigned long long key) noexcept:
    return <int>(key >> 32)

cdef inline int low_half(unsigned long long key) noexcept:
    return <int>key
