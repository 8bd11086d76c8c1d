/* Look up the buckets of poker hands, in a folder from `abstraction export DIR --format c`.
 *
 * Compile abstraction.c into your program, as C99 or later. It needs no other library.
 *
 *     abstraction *build;
 *     int status = abstraction_open("out/tables", &build);
 *     if (status < 0) fprintf(stderr, "%s\n", abstraction_message(status));
 *     int64_t bucket = abstraction_bucket_of_text(build, "AsKd-7h9hQh");
 *     abstraction_close(build);
 *
 * A hand is the hole cards, and then the board in the order dealt. Its number of cards gives its round. A card is
 * 4 * rank + suit. Ranks count from 0 for the deck's lowest, and the suits are in the order s, h, d, c.
 *
 * A negative result is always one of the errors below. An open build never changes, so any number of threads may use it
 * at once, until it is closed.
 */
#ifndef ABSTRACTION_H
#define ABSTRACTION_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    ABSTRACTION_CANNOT_READ = -1,  /* the system refused the file or the memory, and errno says why */
    ABSTRACTION_WRONG_FORMAT = -2, /* another program's file, another version's, or a big-endian CPU */
    ABSTRACTION_DAMAGED = -3,      /* the file is cut short or changed */
    ABSTRACTION_NO_ROUND = -4,     /* no exported round has hands of that many cards */
    ABSTRACTION_BAD_CARDS = -5,    /* a card is repeated, or is not of the deck */
    ABSTRACTION_BAD_TEXT = -6,     /* the text is not a hand of this game */
    ABSTRACTION_NULL = -7          /* a pointer is null, perhaps since the build did not open */
};

typedef struct abstraction abstraction;

/* Open the folder's buckets.table, and return 0. On an error, *build is null. This checks the file's size and its index,
 * and does not read the buckets. A later export to the same folder does not change what was opened. */
int abstraction_open(const char *folder, abstraction **build);

/* Read every bucket, check them against their checksums, and return 0. Call it once before a long run. */
int abstraction_verify(const abstraction *build);

/* The build may be null. */
void abstraction_close(abstraction *build);

/* A checksum that tells these buckets from others, for the files that you make from them. */
int64_t abstraction_checksum(const abstraction *build);

/* The number of buckets in the round whose hands have that many cards. */
int64_t abstraction_bucket_count(const abstraction *build, size_t n_cards);

/* The bucket of one hand, counted from 0. */
int64_t abstraction_bucket(const abstraction *build, const uint8_t *cards, size_t n_cards);

/* The same for a hand such as "AsKd-7h9hQh-2c" or "AsKd7h9hQh2c". */
int64_t abstraction_bucket_of_text(const abstraction *build, const char *hand);

/* Write the buckets of hands[n_hands][n_cards], and return 0. This is faster than one hand at a time, since their reads
 * of memory overlap. After an error, `buckets` holds nothing of use. */
int abstraction_buckets(const abstraction *build, const uint8_t *hands, size_t n_hands, size_t n_cards,
                        uint32_t *buckets);

/* A sentence that says what an error means. */
const char *abstraction_message(int64_t error);

#ifdef __cplusplus
}
#endif

#endif
