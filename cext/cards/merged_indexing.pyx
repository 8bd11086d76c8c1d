"""Between hands and their entries in the index of games/merged_index.py, which explains the order and its words."""
cimport cython
from compiler cimport lowest_bit
from hand_index cimport are_cards_of_deck
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from merged_index cimport (
    HOLE_CARDS,
    ON_BOARD,
    Letters,
    MergedIndex,
    entry_of,
    entry_of_cards,
    find_letters,
    live_suits,
    move_holes,
    unpack_index,
)


cdef inline uint8_t card_number(int64_t bit) noexcept nogil:
    return 4 * (bit % 16) + bit // 16


@cython.final
cdef class MergedIndexing:
    """The loops of one MergedIndexer. It has no scratch space, so threads may share it."""

    cdef object arrays  # keeps alive what `merged` points into
    cdef MergedIndex merged

    def __init__(self, indexer):
        self.arrays = indexer
        self.merged = unpack_index(indexer)

    def index(self, const uint8_t[:, ::1] hands, int64_t[::1] out):
        """Find the entry of each hand. Return the first row that is not different cards of the deck, or else -1.

        hands[n, cards]  in   the hole and then the board
        out[n]           out
        """
        cdef int64_t row, bad_row = -1
        with nogil:
            for row in range(hands.shape[0]):
                if not are_cards_of_deck(self.merged.tables, &hands[row, 0], hands.shape[1]):
                    bad_row = row
                    break
                out[row] = entry_of_cards(&self.merged, &hands[row, 0], hands.shape[1])
        return bad_row

    def index_one(self, bytes cards):
        """The entry of one hand, whose cards must be valid and as many as the round has."""
        return entry_of_cards(&self.merged, cards, len(cards))

    def index_after(self, const uint64_t[::1] holes, const uint64_t[::1] boards, const uint64_t[::1] deals,
                    int64_t[:, ::1] out):
        """Find the entries that hands of an earlier round have in this one, after each deal that they leave possible.

        holes[n], boards[n]  in   card sets
        deals[any]           in   card sets: every way to deal the missing board cards from the whole deck
        out[n, possible]     out
        """
        cdef int64_t row, deal, column
        with nogil:
            for row in range(holes.shape[0]):
                column = 0
                for deal in range(deals.shape[0]):
                    if not deals[deal] & (holes[row] | boards[row]):
                        out[row, column] = entry_of(&self.merged, holes[row], boards[row] | deals[deal])
                        column += 1

    def hands(self, const uint64_t[::1] boards, const uint8_t[:, ::1] letter_lists, uint8_t[:, ::1] out):
        """Give a hand for each list of letters. Return the first row that is no hand, or else -1.

        boards[n]           in   card sets
        letter_lists[n, 4]  in
        out[n, cards]       out  the hole and then the board
        """
        cdef Letters letters
        cdef int64_t row, i, bit, bad_row = -1
        cdef uint64_t taken, left
        with nogil:
            for row in range(boards.shape[0]):
                if row == 0 or boards[row] != boards[row - 1]:
                    find_letters(&self.merged, boards[row], live_suits(&self.merged, boards[row]), &letters)
                taken = 0
                for i in range(HOLE_CARDS):
                    bit = 0
                    while bit < 64 and (letters.of_card[bit] != letter_lists[row, i] or taken >> bit & 1):
                        bit += 1
                    if bit == 64 and bad_row < 0:
                        bad_row = row
                    taken |= 1ULL << (bit % 64)
                    out[row, i] = card_number(bit)
                left = boards[row]
                for i in range(HOLE_CARDS, out.shape[1]):
                    out[row, i] = card_number(lowest_bit(left))
                    left &= left - 1
        return bad_row

    def move_holes(self, uint64_t board, int64_t live, *, uint64_t new_board, int64_t new_live, uint32_t[::1] out):
        """Find where each hole of a board is among the holes of another, on which no more suits are live.

        board, new_board  in   card sets; no live card that the first leaves unseen is on the second
        live, new_live    in   a bit for each suit that counts as live
        out[holes]        out
        """
        cdef Letters source, target
        with nogil:
            find_letters(&self.merged, board, live, &source)
            find_letters(&self.merged, new_board, new_live, &target)
            move_holes(&self.merged, &source, &target, &out[0])

    def multiplicities(self, uint64_t board, int64_t weight, const uint8_t[:, ::1] dead_copies, uint32_t[::1] of_list,
                       uint32_t[::1] out):
        """Count the hands in each of a board's entries. A live letter is one card, so only the dead ones matter.

        board                      in   a card set, which stands for `weight` boards
        dead_copies[ranks, lists]  in   how often each list of dead letters has each rank
        of_list[lists]             out  scratch space
        out[entries]               out
        """
        cdef const MergedIndex *index = &self.merged
        cdef Letters letters
        cdef int64_t available[16]
        cdef uint32_t ways, copies
        cdef const int64_t *starts
        cdef int64_t rank, bit, i, size, first, run, at
        with nogil:
            find_letters(index, board, live_suits(index, board), &letters)
            memset(available, 0, sizeof(available))
            for bit in range(64):
                available[bit % 16] += letters.n_live <= letters.of_card[bit] < ON_BOARD
            # Each list is a shorter one and a further letter, which multiplies its ways to be dealt.
            of_list[0] = weight
            for i in range(index.dead_starts[HOLE_CARDS]):
                for rank in range(index.tables.ranks):
                    copies = dead_copies[rank, i]
                    ways = of_list[i] * max(0, available[rank] - <int64_t>copies)
                    of_list[index.with_rank[16 * i + rank]] = ways // (copies + 1) if copies else ways
            starts = index.list_starts + letters.n_live * (HOLE_CARDS + 2)
            for size in range(HOLE_CARDS + 1):
                first = index.dead_starts[HOLE_CARDS - size]
                run, at = index.dead_starts[HOLE_CARDS - size + 1] - first, starts[size]
                while at < starts[size + 1]:
                    memcpy(&out[at], &of_list[first], run * sizeof(uint32_t))
                    at += run
