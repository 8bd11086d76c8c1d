# The index with merged suits, for the kernels. cext/lookup/merged_index.h finds a hand's entry, and explains the words
# live, dead and letter. This adds what only a build needs: a board's letters, and where its holes go on another board.
from hand_index cimport IndexTables, suit_mask
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset


cdef extern from "merged_index.h" nogil:
    enum:
        HOLE_CARDS

    ctypedef struct MergedIndex:
        const IndexTables *tables
        int64_t least_live
        const int32_t *board_of_class
        const int64_t *starts
        const int64_t *list_starts
        const int64_t *dead_starts
        const uint16_t *with_rank

    int64_t binomial(int64_t count, int64_t chosen)
    void sort_suits(const MergedIndex *index, uint64_t board, uint64_t hole, uint64_t *suits)
    int64_t board_number(const MergedIndex *index, const uint64_t *suits)
    int64_t first_of_run(const MergedIndex *index, int64_t letters, int64_t n_live, int64_t live_number)
    int64_t entry_of(const MergedIndex *index, uint64_t hole, uint64_t board)
    int64_t entry_of_cards(const MergedIndex *index, const uint8_t *cards, int64_t count)


cdef enum:
    ON_BOARD = 255  # in place of a letter
    BLOCKED = 0x7fffffff  # in place of an entry, for a hole that has a card of the board


ctypedef struct Letters:
    int64_t n_live
    uint8_t of_card[64]  # by the card's bit
    uint8_t cards[64]  # the bit of each live letter


cdef inline MergedIndex unpack_index(object indexer) except *:
    """Point into the arrays of a MergedIndexer. The caller must keep that alive while it uses the result."""
    cdef const uint64_t[::1] tables = indexer.board_indexer.tables
    cdef const int32_t[::1] board_of_class = indexer.board_of_class
    cdef const int64_t[::1] starts = indexer.starts, dead_starts = indexer.dead_starts
    cdef const int64_t[:, ::1] list_starts = indexer.list_starts
    cdef const uint16_t[:, ::1] with_rank = indexer.with_rank
    return MergedIndex(<const IndexTables *>&tables[0], indexer.least_live, &board_of_class[0], &starts[0],
                       &list_starts[0, 0], &dead_starts[0], &with_rank[0, 0])


cdef inline int64_t live_suits(const MergedIndex *index, uint64_t board) noexcept nogil:
    """A bit for each suit that is live on a board."""
    cdef int64_t suit, bits = 0
    for suit in range(index.tables.suits):
        bits |= (index.tables.size[suit_mask(board, suit)] >= index.least_live) << suit
    return bits


cdef inline void find_letters(const MergedIndex *index, uint64_t board, int64_t live, Letters *letters) noexcept nogil:
    """Give each card its letter on a board, where `live` has a bit for each suit that is to count as live."""
    cdef uint64_t suits[4]
    cdef int64_t place, suit, rank, bit
    sort_suits(index, board, 0, suits)
    memset(letters.of_card, ON_BOARD, sizeof(letters.of_card))
    letters.n_live = 0
    for place in range(4):
        suit = 3 - suit_mask(suits[place], 1)
        for bit in range(16 * suit, 16 * suit + index.tables.ranks):
            if live >> suit & 1 and not board >> bit & 1:
                letters.of_card[bit], letters.cards[letters.n_live] = letters.n_live, bit
                letters.n_live += 1
    for suit in range(index.tables.suits):
        for rank in range(index.tables.ranks):
            if not live >> suit & 1 and not board >> (16 * suit + rank) & 1:
                letters.of_card[16 * suit + rank] = letters.n_live + rank


cdef inline bint next_combination(uint8_t *members, int64_t size, int64_t among) noexcept nogil:
    """Step a rising list to the next in colexicographic order. Return false if it was the last."""
    cdef int64_t place
    for place in range(size):
        if members[place] + 1 < (members[place + 1] if place + 1 < size else among):
            members[place] += 1
            return True
        members[place] = place
    return False


cdef inline void move_run(const MergedIndex *index, const uint8_t *letters, int64_t size, int64_t target_live,
                          uint32_t *out) noexcept nogil:
    """Write the new places of the holes that share `size` live letters, given what those letters become."""
    cdef const int64_t *dead = index.dead_starts + HOLE_CARDS - size
    cdef int64_t run = dead[1] - dead[0], i, other, lower, n_live = 0, n_dying = 0, live_number = 0, start
    cdef uint8_t dying[HOLE_CARDS]
    for i in range(size):
        if letters[i] == ON_BOARD:
            for other in range(run):
                out[other] = BLOCKED
            return
        if letters[i] >= target_live:
            dying[n_dying] = letters[i] - target_live
            n_dying += 1
        else:  # the suits may have changed their order, so count the letters that are now below this one
            lower = 0
            for other in range(size):
                lower += letters[other] < letters[i]
            live_number += binomial(letters[i], lower + 1)
            n_live += 1
    start = first_of_run(index, target_live, n_live, live_number) - index.dead_starts[HOLE_CARDS - n_live]
    for other in range(run):
        out[other] = dead[0] + other
    for i in range(n_dying):
        for other in range(run):
            out[other] = index.with_rank[16 * out[other] + dying[i]]
    for other in range(run):
        out[other] += <uint32_t>start


cdef inline void move_holes(const MergedIndex *index, const Letters *source, const Letters *target,
                            uint32_t *out) noexcept nogil:
    """For each hole in the letters of `source`, write its place among the holes in the letters of `target`.

    A suit may be live in the source and dead in the target, but not the other way round. A hole gets BLOCKED if one of
    its live cards is on the target's board.
    """
    cdef uint8_t members[2 * HOLE_CARDS]  # longer than need be, or GCC warns of writes that cannot happen
    cdef uint8_t letters[HOLE_CARDS]
    cdef int64_t size, i
    for size in range(HOLE_CARDS + 1):
        if size > source.n_live:
            break
        for i in range(size):
            members[i] = i
        while True:
            for i in range(size):
                letters[i] = target.of_card[source.cards[members[i]]]
            move_run(index, letters, size, target.n_live, out)
            out += index.dead_starts[HOLE_CARDS - size + 1] - index.dead_starts[HOLE_CARDS - size]
            if not next_combination(members, size, source.n_live):
                break
