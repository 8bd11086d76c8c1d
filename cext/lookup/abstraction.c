/* The library of abstraction.h.
 *
 * buckets.table is a Header, then the arrays of each round's index, and then each round's buckets. exports/c_library.py
 * writes it.
 */
#include "table_file.h"

#include "hand_index.h"
#include "hand_text.h"
#include "merged_index.h"

#define FILE_NAME "/buckets.table"
#define MAGIC "abstraction c 1\n" /* its number changes with the layout of any struct in the file */

enum { MOST_ROUNDS = 4, HANDS_AT_ONCE = 128 };

/* A name that ends in _at is a place in the file, in bytes. */
typedef struct {
    uint64_t n_cards; /* 0 for a round that was not exported */
    uint64_t n_buckets, n_entries, entry_bytes, buckets_crc, buckets_at;
    uint64_t tables_at; /* an IndexTables */
    uint64_t is_merged; /* if so, the rest are the fields of a MergedIndex */
    int64_t least_live;
    uint64_t board_of_class_at, starts_at, list_starts_at, dead_starts_at, with_rank_at;
} Round;

typedef struct {
    FileStart start;
    HandFormat format;
    Round rounds[MOST_ROUNDS];
} Header;

typedef struct {
    const Round *round;
    const void *buckets;
    MergedIndex index; /* only `tables` is set, unless the round is merged */
} OpenRound;

struct abstraction {
    TableFile file;
    OpenRound by_cards[MOST_CARDS + 1];
};

static void find_rounds(abstraction *build) {
    const unsigned char *bytes = build->file.bytes;
    const Round *rounds = ((const Header *)bytes)->rounds;
    for (const Round *round = rounds; round < rounds + MOST_ROUNDS; round++) {
        if (!round->n_cards || round->n_cards > MOST_CARDS) continue;
        OpenRound *own = &build->by_cards[round->n_cards];
        own->round = round;
        own->buckets = bytes + round->buckets_at;
        own->index.tables = (const IndexTables *)(bytes + round->tables_at);
        if (!round->is_merged) continue;
        own->index.least_live = round->least_live;
        own->index.board_of_class = (const int32_t *)(bytes + round->board_of_class_at);
        own->index.starts = (const int64_t *)(bytes + round->starts_at);
        own->index.list_starts = (const int64_t *)(bytes + round->list_starts_at);
        own->index.dead_starts = (const int64_t *)(bytes + round->dead_starts_at);
        own->index.with_rank = (const uint16_t *)(bytes + round->with_rank_at);
    }
}

int abstraction_open(const char *folder, abstraction **build) {
    if (!build) return ABSTRACTION_NULL;
    *build = NULL;
    if (!folder) return ABSTRACTION_NULL;
    abstraction *opened = (abstraction *)calloc(1, sizeof *opened);
    int status = opened ? open_table_file(folder, FILE_NAME, MAGIC, sizeof(Header), &opened->file) : ABSTRACTION_CANNOT_READ;
    if (status) {
        abstraction_close(opened);
        return status;
    }
    find_rounds(opened);
    *build = opened;
    return 0;
}

void abstraction_close(abstraction *build) {
    int cause = errno;
    if (build) close_table_file(&build->file);
    free(build);
    errno = cause;
}

int64_t abstraction_checksum(const abstraction *build) {
    return build ? (int64_t)((const Header *)build->file.bytes)->start.crc : ABSTRACTION_NULL;
}

int abstraction_verify(const abstraction *build) {
    if (!build) return ABSTRACTION_NULL;
    for (const OpenRound *own = build->by_cards; own <= build->by_cards + MOST_CARDS; own++) {
        const Round *round = own->round;
        if (round && crc_of(build->file.bytes + round->buckets_at, round->n_entries * round->entry_bytes) != round->buckets_crc)
            return ABSTRACTION_DAMAGED;
    }
    return 0;
}

static int check_round(const abstraction *build, size_t n_cards) {
    if (!build) return ABSTRACTION_NULL;
    return n_cards <= MOST_CARDS && build->by_cards[n_cards].round ? 0 : ABSTRACTION_NO_ROUND;
}

int64_t abstraction_bucket_count(const abstraction *build, size_t n_cards) {
    int status = check_round(build, n_cards);
    return status ? status : (int64_t)build->by_cards[n_cards].round->n_buckets;
}

/* A hand's place among its round's buckets, or an error. */
static inline int64_t place_of(const OpenRound *own, const uint8_t *cards) {
    int64_t n_cards = (int64_t)own->round->n_cards;
    if (!are_cards_of_deck(own->index.tables, cards, n_cards)) return ABSTRACTION_BAD_CARDS;
    return own->round->is_merged ? entry_of_cards(&own->index, cards, n_cards) : index_of_cards(own->index.tables, cards);
}

static inline uint32_t bucket_at(const OpenRound *own, int64_t place) {
    if (own->round->entry_bytes == 1) return ((const uint8_t *)own->buckets)[place];
    if (own->round->entry_bytes == 2) return ((const uint16_t *)own->buckets)[place];
    return ((const uint32_t *)own->buckets)[place];
}

int abstraction_buckets(const abstraction *build, const uint8_t *hands, size_t n_hands, size_t n_cards,
                        uint32_t *buckets) {
    int status = n_hands && !(hands && buckets) ? ABSTRACTION_NULL : check_round(build, n_cards);
    if (status) return status;
    const OpenRound *own = &build->by_cards[n_cards];
    /* The reads miss the cache. In a loop that does nothing else, the CPU waits for many of them at once. */
    for (size_t first = 0; first < n_hands; first += HANDS_AT_ONCE) {
        size_t count = n_hands - first < HANDS_AT_ONCE ? n_hands - first : (size_t)HANDS_AT_ONCE;
        int64_t places[HANDS_AT_ONCE];
        for (size_t i = 0; i < count; i++)
            if ((places[i] = place_of(own, hands + (first + i) * n_cards)) < 0) return (int)places[i];
        for (size_t i = 0; i < count; i++)
            if ((buckets[first + i] = bucket_at(own, places[i])) >= own->round->n_buckets) return ABSTRACTION_DAMAGED;
    }
    return 0;
}

int64_t abstraction_bucket(const abstraction *build, const uint8_t *cards, size_t n_cards) {
    uint32_t bucket;
    int status = abstraction_buckets(build, cards, 1, n_cards, &bucket);
    return status ? status : (int64_t)bucket;
}

int64_t abstraction_bucket_of_text(const abstraction *build, const char *hand) {
    uint8_t cards[MOST_CARDS];
    if (!build || !hand) return ABSTRACTION_NULL;
    int n_cards = read_hand_text(&((const Header *)build->file.bytes)->format, hand, strlen(hand), cards);
    return n_cards ? abstraction_bucket(build, cards, (size_t)n_cards) : ABSTRACTION_BAD_TEXT;
}

const char *abstraction_message(int64_t error) {
    switch (error) {
    case ABSTRACTION_CANNOT_READ: return "the folder's buckets.table cannot be read";
    case ABSTRACTION_WRONG_FORMAT: return "buckets.table is not in the format of this library. Use the files that were exported with it";
    case ABSTRACTION_DAMAGED: return "buckets.table is cut short or changed. Export it again";
    case ABSTRACTION_NO_ROUND: return "no exported round has hands of that many cards";
    case ABSTRACTION_BAD_CARDS: return "a card is repeated, or is not of the deck";
    case ABSTRACTION_BAD_TEXT: return "the text is not a hand of this game, written as AsKd-7h9hQh-2c is";
    case ABSTRACTION_NULL: return "a pointer is null";
    default: return "there is no error";
    }
}
