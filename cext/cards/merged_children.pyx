"""The terms of a sum over the next card, for every hole of one board with merged suits.

features/merged/children.py explains the parts of the sum. Here a part's terms are listed: for each term and each of the
part's holes, what the next round's table holds for that child, and the weight that it has.
"""
cimport cython
from libc.stdint cimport int8_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from merged_index cimport (
    BLOCKED,
    Letters,
    MergedIndex,
    board_number,
    find_letters,
    live_suits,
    move_holes,
    sort_suits,
    unpack_index,
)

ctypedef fused value_t:
    uint8_t
    uint16_t
    uint32_t


cdef inline void read_live_card(const value_t *child, const value_t *stand_in, const uint32_t *base_places,
                                int64_t count, uint32_t *values, int8_t *weights) noexcept nogil:
    """Replace the places in `values` by what the child board has there. A blocked hole reads `stand_in`, if any."""
    cdef int64_t hole
    for hole in range(count):
        if values[hole] != BLOCKED:
            values[hole], weights[hole] = child[values[hole]], 1
        elif stand_in != NULL:
            values[hole], weights[hole] = stand_in[base_places[hole]], 1
        else:
            values[hole], weights[hole] = 0, 0


@cython.final
cdef class MergedChildren:
    """Lists the terms for the boards of one round. It has no scratch space, so threads may share it.

    parents, children  in  the MergedIndexers of that round and of the next, which deals one card
    """

    cdef object arrays  # keeps alive what the two indices point into
    cdef MergedIndex parents, children

    def __init__(self, parents, children):
        self.arrays = parents, children
        self.parents, self.children = unpack_index(parents), unpack_index(children)

    cdef int64_t child_board(self, uint64_t cards) noexcept nogil:
        cdef uint64_t suits[4]
        sort_suits(&self.children, cards, 0, suits)
        return board_number(&self.children, suits)

    cdef int64_t dead_cards(self, uint64_t board, int64_t rank, int64_t *child) noexcept nogil:
        """Count a rank's unseen dead cards. If there are any, also find the board that each of them leads to."""
        cdef int64_t suit, count = 0, live = live_suits(&self.parents, board)
        cdef uint64_t card
        for suit in range(self.parents.tables.suits):
            card = 1ULL << (16 * suit + rank)
            if not (live >> suit & 1 or board & card):
                if not count:
                    child[0] = self.child_board(board | card)
                count += 1
        return count

    cdef int64_t move_to_child(self, uint64_t board, const Letters *letters, int64_t letter,
                               uint32_t *places) noexcept nogil:
        """Find each hole's place on the board that a live letter leads to, and return that board."""
        cdef Letters after
        cdef uint64_t cards = board | 1ULL << letters.cards[letter]
        find_letters(&self.children, cards, live_suits(&self.children, cards), &after)
        move_holes(&self.children, letters, &after, places)
        return self.child_board(cards)

    def base_terms(self, uint64_t board, const value_t[::1] table, const int64_t[::1] starts, *,
                   const uint8_t[:, ::1] dead_copies, uint32_t[:, ::1] values, int8_t[:, ::1] weights):
        """List the terms of the base part, and return their number.

        board                      in   a card set
        table, starts[boards]      in   the next round's values, and where those of each of its boards start
        dead_copies[ranks, holes]  in   how many dead letters of each rank a hole of the part has
        values, weights            out  [live letters + ranks, holes]
        """
        cdef Letters letters
        cdef int64_t count = values.shape[1], term, rank, hole, available, child = 0
        cdef const value_t *source
        cdef const uint8_t *copies
        cdef uint32_t *own_values
        cdef int8_t *own_weights
        with nogil:
            find_letters(&self.parents, board, live_suits(&self.children, board), &letters)
            for term in range(letters.n_live):
                source = &table[starts[self.move_to_child(board, &letters, term, &values[term, 0])]]
                read_live_card(source, <const value_t *>NULL, NULL, count, &values[term, 0], &weights[term, 0])
            term = letters.n_live
            for rank in range(self.parents.tables.ranks):
                available = self.dead_cards(board, rank, &child)
                if available:
                    source, copies = &table[starts[child]], &dead_copies[rank, 0]
                    own_values, own_weights = &values[term, 0], &weights[term, 0]
                    for hole in range(count):
                        own_values[hole] = source[hole]
                    for hole in range(count):
                        own_weights[hole] = available - copies[hole]
                    term += 1
        return term

    def suit_terms(self, uint64_t board, const value_t[::1] table, const int64_t[::1] starts, *, int64_t suit,
                   const uint32_t[::1] base_places, uint32_t[:, ::1] values, int8_t[:, ::1] weights):
        """List the terms of the part of a suit that stays live only if it is dealt, and return their number.

        board, table, starts  in   as for base_terms
        base_places[holes]    in   where each hole of this part is in the base part
        values, weights       out  [ranks, holes]
        """
        cdef Letters letters
        cdef int64_t count = values.shape[1], letter, term = 0, child = 0
        cdef const value_t *source
        cdef const value_t *stand_in
        with nogil:
            find_letters(&self.parents, board, live_suits(&self.children, board) | 1 << suit, &letters)
            for letter in range(letters.n_live):
                if letters.cards[letter] // 16 == suit:
                    source = &table[starts[self.move_to_child(board, &letters, letter, &values[term, 0])]]
                    stand_in = NULL
                    if self.dead_cards(board, letters.cards[letter] % 16, &child):
                        stand_in = &table[starts[child]]
                    read_live_card(source, stand_in, &base_places[0], count, &values[term, 0], &weights[term, 0])
                    term += 1
        return term

    def child_boards(self, uint64_t board, const uint64_t[::1] cards, int64_t[::1] out):
        """Find the board that each of some unseen cards[n], as card sets, leads to."""
        cdef int64_t i
        for i in range(cards.shape[0]):
            out[i] = self.child_board(board | cards[i])
