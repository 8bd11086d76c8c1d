# What a kernel needs to deal its own cards and find their buckets. solving/sampled/dealer.py gathers it.
#
# A bucket is found in two calls, so that a caller can find many classes while their buckets come from memory.
from compiler cimport prefetch
from hand_index cimport IndexTables, index_of_cards, set_of_cards, unpack_tables
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset
from merged_index cimport MergedIndex, entry_of_cards, unpack_index
from split_mix cimport below
from strength cimport Ranking, ranking_tables


cdef enum:
    MAX_SEATS = 10  # these four are as in games/rules.py
    MAX_ROUNDS = 4
    MAX_HOLE_CARDS = 4
    MAX_CARDS_SEEN = 10


ctypedef struct RoundBuckets:
    const IndexTables *index  # null if the index is merged, or if every hand is in bucket 0
    MergedIndex merged  # its tables are null unless it is the index
    int64_t cards  # of a hand
    const uint8_t *table  # null if each class is a bucket of its own
    int64_t item_bytes  # 1, 2, 4 or 8


ctypedef struct Dealer:
    uint64_t seed
    int64_t seats, rounds, hole_cards, deck_size
    int64_t board_sizes[MAX_ROUNDS]
    uint8_t deck[64]
    Ranking ranking
    RoundBuckets buckets[MAX_ROUNDS]


cdef inline RoundBuckets unpack_buckets(object indexer, object table) except *:
    cdef RoundBuckets buckets
    cdef const uint8_t[::1] table_bytes
    memset(&buckets, 0, sizeof(buckets))
    if indexer is None:
        return buckets
    buckets.cards = sum(indexer.groups)
    if hasattr(indexer, "board_indexer"):
        buckets.merged = unpack_index(indexer)
    else:
        buckets.index = unpack_tables(indexer.tables)
    if table is not None:
        table_bytes = table.view("u1")
        buckets.table, buckets.item_bytes = &table_bytes[0], table.itemsize
    return buckets


cdef inline Dealer unpack_dealer(object source) except *:
    """Point into the arrays of the Python class Dealer. The caller must keep that alive while it uses the result."""
    cdef Dealer dealer
    memset(&dealer, 0, sizeof(dealer))
    dealer.seed, dealer.seats, dealer.hole_cards = source.seed, source.seats, source.hole_cards
    dealer.rounds, dealer.deck_size = len(source.board_sizes), len(source.deck)
    dealer.ranking = ranking_tables(source.ranking)
    for place, card in enumerate(source.deck):
        dealer.deck[place] = card
    for round_, size in enumerate(source.board_sizes):
        dealer.board_sizes[round_] = size
        dealer.buckets[round_] = unpack_buckets(source.indexers[round_], source.tables[round_])
    return dealer


cdef inline uint64_t draw(uint8_t *cards, int64_t size, int64_t count, uint64_t *random) noexcept nogil:
    """Bring `count` random cards of cards[:size] to the front, by Fisher-Yates steps. Return their card set."""
    cdef int64_t i, place
    for i in range(count):
        place = i + below(random, size - i)
        cards[i], cards[place] = cards[place], cards[i]
    return set_of_cards(cards, count)


cdef inline void prefetch_bucket(const RoundBuckets *buckets, int64_t class_) noexcept nogil:
    if buckets.table != NULL:
        prefetch(buckets.table + class_ * buckets.item_bytes)


cdef inline int64_t class_of(const RoundBuckets *buckets, const uint8_t *hand) noexcept nogil:
    """The class of a hole and then the board in deal order. Cards of later rounds are ignored."""
    cdef int64_t found = 0
    if buckets.index != NULL:
        found = index_of_cards(buckets.index, hand)
    elif buckets.merged.tables != NULL:
        found = entry_of_cards(&buckets.merged, hand, buckets.cards)
    prefetch_bucket(buckets, found)
    return found


cdef inline int64_t bucket_of(const RoundBuckets *buckets, int64_t class_) noexcept nogil:
    if buckets.table == NULL:
        return class_
    if buckets.item_bytes == 1:
        return buckets.table[class_]
    if buckets.item_bytes == 2:
        return (<const uint16_t *>buckets.table)[class_]
    if buckets.item_bytes == 4:
        return (<const uint32_t *>buckets.table)[class_]
    return (<const int64_t *>buckets.table)[class_]
