"""Random deals. A deal's cards follow from a seed and its number, so they do not depend on how deals are cut up."""
from dealer cimport draw
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from split_mix cimport stream


def deal(const uint8_t[::1] deck, uint64_t seed, int64_t first, uint8_t[:, ::1] cards):
    """Deal the top of a freshly shuffled deck for each of the deals numbered first, first + 1, ...

    deck[size]          in: the cards, at most 64
    cards[deals, count] out: `count` different cards for each deal
    """
    cdef uint8_t left[64]
    cdef int64_t row
    cdef int64_t size = deck.shape[0]
    cdef uint64_t state
    with nogil:
        for row in range(cards.shape[0]):
            state = stream(seed, first + row)
            memcpy(left, &deck[0], size)
            draw(left, size, cards.shape[1], &state)
            memcpy(&cards[row, 0], left, cards.shape[1])
