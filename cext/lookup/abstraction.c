/* The library of abstraction.h.
 *
 * buckets.table is a Header, then the arrays of each round's index, and then each round's buckets. Every part starts at
 * a multiple of 8 bytes, and is little-endian, so it is used where it lies. exports/c_library.py writes it.
 *
 * On Unix the file is mapped into memory, so opening is quick, and processes share one copy. Elsewhere, or if
 * ABSTRACTION_ONLY_C99 is defined, it is read whole.
 */
#if (defined(__unix__) || defined(__APPLE__)) && !defined(ABSTRACTION_ONLY_C99)
#define MAPS_FILES
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#include <sys/mman.h>
#include <sys/stat.h>
#endif

#include "abstraction.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hand_index.h"
#include "hand_text.h"
#include "merged_index.h"

#define FILE_NAME "/buckets.table"
#define MAGIC "abstraction c 1\n" /* its number changes with the layout of any struct in the file */
#define ORDER_OF_BYTES UINT64_C(0x0102030405060708)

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
    char magic[16];
    uint64_t order_of_bytes;
    uint64_t crc; /* of all that follows it, up to index_end */
    uint64_t index_end, file_bytes;
    HandFormat format;
    Round rounds[MOST_ROUNDS];
} Header;

typedef struct {
    const Round *round;
    const void *buckets;
    MergedIndex index; /* only `tables` is set, unless the round is merged */
} OpenRound;

struct abstraction {
    unsigned char *bytes;
    size_t size;
    OpenRound by_cards[MOST_CARDS + 1];
};

#ifdef MAPS_FILES

static int load(FILE *file, abstraction *build) {
    struct stat facts;
    if (fstat(fileno(file), &facts)) return ABSTRACTION_CANNOT_READ;
    if ((uint64_t)facts.st_size != build->size) return ABSTRACTION_DAMAGED;
    void *bytes = mmap(NULL, build->size, PROT_READ, MAP_SHARED, fileno(file), 0);
    if (bytes == MAP_FAILED) return ABSTRACTION_CANNOT_READ;
    build->bytes = (unsigned char *)bytes;
    return 0;
}

static void unload(abstraction *build) { munmap(build->bytes, build->size); }

#else

static int load(FILE *file, abstraction *build) {
    /* A damaged header could ask for any amount of memory. ftell fails where the size does not fit a long. */
    long size = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
    if (size >= 0 && (uint64_t)size != build->size) return ABSTRACTION_DAMAGED;
    rewind(file);
    if (!(build->bytes = (unsigned char *)malloc(build->size))) return ABSTRACTION_CANNOT_READ;
    if (fread(build->bytes, 1, build->size, file) == build->size && fgetc(file) == EOF && !ferror(file)) return 0;
    return ferror(file) ? ABSTRACTION_CANNOT_READ : ABSTRACTION_DAMAGED;
}

static void unload(abstraction *build) { free(build->bytes); }

#endif

/* The CRC-32 of zlib, eight bytes at a step. after[k][b] is what byte b adds when k more bytes follow it. */
static uint32_t crc_of(const unsigned char *bytes, uint64_t size) {
    uint32_t after[8][256], crc = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t sum = byte;
        for (int bit = 0; bit < 64; bit++) {
            sum = sum >> 1 ^ (sum & 1 ? UINT32_C(0xEDB88320) : 0);
            after[bit / 8][byte] = sum;
        }
    }
    for (; size >= 8; size -= 8, bytes += 8) {
        uint64_t word;
        memcpy(&word, bytes, 8);
        word ^= crc;
        crc = 0;
        for (int i = 0; i < 8; i++) crc ^= after[7 - i][word >> 8 * i & 255];
    }
    for (; size; size--) crc = crc >> 8 ^ after[0][(crc ^ *bytes++) & 255];
    return ~crc;
}

static int read_file(FILE *file, abstraction *build) {
    Header header;
    size_t got = fread(&header, 1, sizeof header, file), first = offsetof(Header, index_end);
    if (ferror(file)) return ABSTRACTION_CANNOT_READ;
    if (memcmp(header.magic, MAGIC, got < sizeof header.magic ? got : sizeof header.magic))
        return ABSTRACTION_WRONG_FORMAT;
    if (got < sizeof header) return ABSTRACTION_DAMAGED;
    if (header.order_of_bytes != ORDER_OF_BYTES) return ABSTRACTION_WRONG_FORMAT;
    if (header.index_end < sizeof header || header.index_end > header.file_bytes) return ABSTRACTION_DAMAGED;
    build->size = (size_t)header.file_bytes;
    if (build->size != header.file_bytes) {
        errno = ERANGE;
        return ABSTRACTION_CANNOT_READ;
    }
    int status = load(file, build);
    if (status) return status;
    return crc_of(build->bytes + first, header.index_end - first) == header.crc ? 0 : ABSTRACTION_DAMAGED;
}

static void find_rounds(abstraction *build) {
    const unsigned char *bytes = build->bytes;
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
    char *path = (char *)malloc(strlen(folder) + sizeof FILE_NAME);
    abstraction *opened = (abstraction *)calloc(1, sizeof *opened);
    FILE *file = path && opened ? fopen(strcat(strcpy(path, folder), FILE_NAME), "rb") : NULL;
    int status = file ? read_file(file, opened) : ABSTRACTION_CANNOT_READ, cause = errno;
    if (file) fclose(file);
    free(path);
    if (status) {
        abstraction_close(opened);
        errno = cause;
        return status;
    }
    find_rounds(opened);
    *build = opened;
    return 0;
}

void abstraction_close(abstraction *build) {
    if (build && build->bytes) unload(build);
    free(build);
}

int abstraction_verify(const abstraction *build) {
    if (!build) return ABSTRACTION_NULL;
    for (const OpenRound *own = build->by_cards; own <= build->by_cards + MOST_CARDS; own++) {
        const Round *round = own->round;
        if (round && crc_of(build->bytes + round->buckets_at, round->n_entries * round->entry_bytes) != round->buckets_crc)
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
    int n_cards = read_hand_text(&((const Header *)build->bytes)->format, hand, strlen(hand), cards);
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
