# The hand index, for the kernels. cext/lookup/hand_index.h has the code, and explains the method and its terms.
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t


cdef extern from "hand_index.h" nogil:
    enum:
        MAX_GROUPS
        RANK_MASKS
        SLOTS
        SHAPE_SHIFT

    ctypedef struct Configuration:
        uint64_t key
        int64_t offset
        int64_t stride[4]
        int64_t capacity[4]
        int64_t left_in_run[4]

    ctypedef struct IndexTables:
        int64_t ranks, suits, n_groups, n_configurations
        int64_t groups[MAX_GROUPS]
        int64_t shape_unit[MAX_GROUPS]
        int64_t choose[16][16]
        uint8_t size[RANK_MASKS]
        uint16_t colex[RANK_MASKS]
        uint16_t slots[SLOTS]
        Configuration *configurations

    uint64_t suit_mask(uint64_t cards, int64_t suit)
    uint64_t set_of_cards(const uint8_t *cards, int64_t count)
    bint are_cards_of_deck(const IndexTables *tables, const uint8_t *cards, int64_t count)
    uint64_t slot_of(uint64_t key)
    int64_t multisets(int64_t values, int64_t size)
    void sort_keys(uint64_t *keys)
    const Configuration *sort_and_find(const IndexTables *tables, uint64_t *keys)
    int64_t index_of_keys(const Configuration *configuration, const uint64_t *keys)
    int64_t index_of_cards(const IndexTables *tables, const uint8_t *cards)


cdef inline const IndexTables *unpack_tables(const uint64_t[::1] packed) noexcept nogil:
    """Read the array that indexing.pack_tables made as the struct that it holds."""
    return <const IndexTables *>&packed[0]


cdef inline uint64_t shape_at(const Configuration *configuration, int64_t position) noexcept nogil:
    """The code of the shape at one position."""
    return configuration.key >> (48 - 16 * position) & 0xffff
