# The two lists of a literal, and the pools in which they lie.
#
# A list that is full moves to a place of twice the size. Its old place stays unused until garbage
# collection fills a new pool, in which the lists lie close together and in order again.

from libc.string cimport memcpy
from libcpp.vector cimport vector

cdef enum:
    SLAB = 65536  # ints that a pool allocates at a time

cdef struct Watch:
    int blocker  # a literal of the clause; in an occurrence list, the clause's signature
    int reference

cdef struct Watches:  # of one literal
    int* partners  # the other literal of each of its binary clauses
    Watch* clauses
    int partner_count
    int clause_count
    int partner_room
    int clause_room

cdef struct Pool:
    vector[vector[int]] slabs  # none outgrows its capacity, so none moves
    size_t size  # ints given out

cdef inline int* take(Pool* pool, size_t count) except NULL:
    if pool.slabs.empty() or pool.slabs.back().size() + count > pool.slabs.back().capacity():
        pool.slabs.resize(pool.slabs.size() + 1)
        pool.slabs.back().reserve(max(count, <size_t>SLAB))
    cdef size_t start = pool.slabs.back().size()
    pool.slabs.back().resize(start + count)
    pool.size += count
    return pool.slabs.back().data() + start

cdef inline int move_partners(Watches* lists, Pool* pool, int room) except -1:
    cdef int* place = take(pool, room)
    if lists.partner_count:
        memcpy(place, lists.partners, lists.partner_count * sizeof(int))
    lists.partners, lists.partner_room = place, room
    return 0

cdef inline int move_clauses(Watches* lists, Pool* pool, int room) except -1:
    cdef Watch* place = <Watch*>take(pool, 2 * <size_t>room)
    if lists.clause_count:
        memcpy(place, lists.clauses, lists.clause_count * sizeof(Watch))
    lists.clauses, lists.clause_room = place, room
    return 0

cdef inline int push_partner(Watches* lists, Pool* pool, int partner) except -1:
    if lists.partner_count == lists.partner_room:
        move_partners(lists, pool, 2 * lists.partner_room + 2)
    lists.partners[lists.partner_count] = partner
    lists.partner_count += 1
    return 0

cdef inline int push_watch(Watches* lists, Pool* pool, Watch watch) except -1:
    if lists.clause_count == lists.clause_room:
        move_clauses(lists, pool, 2 * lists.clause_room + 2)
    lists.clauses[lists.clause_count] = watch
    lists.clause_count += 1
    return 0
