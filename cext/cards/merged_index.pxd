# The index with merged suits, as the kernels see it. games/merged_index.py explains the order, and the words live,
# dead, letter and entry. Boards and holes are card sets (see hand_index.pxd).
from compiler cimport lowest_bit
from hand_index cimport SHAPE_SHIFT, IndexTables, index_of_keys, multisets, sort_and_find, sort_keys, suit_mask
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset


cdef enum:
    HOLE_CARDS = 4
    ON_BOARD = 255  # in place of a letter
    BLOCKED = 0x7fffffff  # in place of an entry, for a hole that has a card of the board


ctypedef struct MergedIndex:
    const IndexTables *tables  # of the usual index, for the board alone
    int64_t least_live
    const int32_t *board_of_class  # the merged board of each class of that index
    const int64_t *starts  # each merged board's first entry
    const int64_t *list_starts  # [live letters of a board, 6]: where its holes with 0 to 4 live letters start, and end
    # The lists of dead letters of every length from 0 to 4 are numbered together, the shortest first.
    const int64_t *dead_starts  # [6]: the first number of each length, and the end
    const uint16_t *with_rank  # [lists, 16]: the list that has one more letter, of that rank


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


cdef inline int64_t binomial(int64_t count, int64_t chosen) noexcept nogil:
    """C(count, chosen), for 1 to 4 chosen, and a count of at least chosen - 1."""
    return multisets(count - chosen + 1, chosen)


cdef inline void sort_suits(const MergedIndex *index, uint64_t board, uint64_t hole, uint64_t *suits) noexcept nogil:
    """Write a word for each suit, in the order of the letters.

    From the top, in 16 bits each, it has the suit's number of board cards, their ranks, 3 less the suit, and the ranks
    of the hole. So suits that the board does not tell apart keep their order, and every entry is some hand's.
    """
    cdef uint64_t suit, on_board
    for suit in range(4):
        on_board = suit_mask(board, suit)
        suits[suit] = <uint64_t>index.tables.size[on_board] << 48 | on_board << 32 | (3 - suit) << 16
        suits[suit] |= suit_mask(hole, suit)
    sort_keys(suits)


cdef inline int64_t board_number(const MergedIndex *index, const uint64_t *suits) noexcept nogil:
    """The number of a merged board, from the words of sort_suits."""
    cdef uint64_t keys[4]
    cdef int64_t suit
    for suit in range(4):
        keys[suit] = suits[suit] >> 48 << SHAPE_SHIFT | index.tables.colex[suit_mask(suits[suit], 2)]
    return index.board_of_class[index_of_keys(sort_and_find(index.tables, keys), keys)]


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


cdef inline int64_t first_of_run(const MergedIndex *index, int64_t letters, int64_t n_live,
                                 int64_t live_number) noexcept nogil:
    """Where, on a board with that many live letters, the holes start that have one list of live letters."""
    cdef const int64_t *dead = index.dead_starts + HOLE_CARDS - n_live
    return index.list_starts[letters * (HOLE_CARDS + 2) + n_live] + live_number * (dead[1] - dead[0])


cdef inline int64_t entry_of(const MergedIndex *index, uint64_t hole, uint64_t board) noexcept nogil:
    """The entry of a hand."""
    cdef const IndexTables *tables = index.tables
    cdef uint64_t suits[4]
    cdef uint64_t on_board, in_hole, dead_cards = 0
    cdef int64_t suit, rank, letters = 0, n_live = 0, live_number = 0, dead_list = 0
    sort_suits(index, board, hole, suits)
    for suit in range(4):
        on_board, in_hole = suit_mask(suits[suit], 2), suit_mask(suits[suit], 0)
        if tables.size[on_board] < index.least_live or suit >= tables.suits:
            dead_cards |= in_hole << (16 * suit)
            continue
        while in_hole:
            rank = lowest_bit(in_hole)
            in_hole &= in_hole - 1
            n_live += 1
            live_number += binomial(letters + rank - tables.size[on_board & ((1ULL << rank) - 1)], n_live)
        letters += tables.ranks - tables.size[on_board]
    while dead_cards:
        dead_list = index.with_rank[16 * dead_list + lowest_bit(dead_cards) % 16]
        dead_cards &= dead_cards - 1
    dead_list -= index.dead_starts[HOLE_CARDS - n_live]
    return index.starts[board_number(index, suits)] + first_of_run(index, letters, n_live, live_number) + dead_list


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
