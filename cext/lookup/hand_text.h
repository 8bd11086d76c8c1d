/* Read a hand that is written plainly, such as AsKd-7h9hQh-2c, in any letter case.
 *
 * A hyphen or a space may stand between all the deals, or after the hole only, or nowhere. Any other grouping could mean
 * something else, such as a board that comes first, so it is not read.
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_HAND_TEXT_H
#define ABSTRACTION_HAND_TEXT_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_CARDS = 10 };

/* How a game's hands are written. games/hand_text.py fills it in. */
typedef struct {
    uint8_t rank_of_letter[256]; /* the rank + 1, or 0 for a letter that is no rank of the deck */
    uint8_t suit_of_letter[256]; /* likewise */
    uint64_t hand_sizes;         /* bit n is set if some round's hands have n cards */
} HandFormat;

/* Write the hand's cards, up to MOST_CARDS, and return their number. Return 0 if the text is no such hand. */
static inline int read_hand_text(const HandFormat *format, const char *text, size_t length, uint8_t *cards) {
    uint64_t seen = 0, gaps = 0; /* bit n of `gaps` is set if a separator follows the first n cards */
    char separator = 0;
    int count = 0;
    for (size_t at = 0; at < length; at += 2) {
        if (count && (text[at] == '-' || text[at] == ' ')) {
            if (separator && text[at] != separator) return 0;
            separator = text[at++];
            gaps |= UINT64_C(1) << count;
        }
        if (at + 2 > length || count == MOST_CARDS) return 0;
        int rank = format->rank_of_letter[(unsigned char)text[at]] - 1;
        int suit = format->suit_of_letter[(unsigned char)text[at + 1]] - 1;
        if (rank < 0 || suit < 0 || seen >> (4 * rank + suit) & 1) return 0;
        seen |= UINT64_C(1) << (4 * rank + suit);
        cards[count++] = (uint8_t)(4 * rank + suit);
    }
    uint64_t after_every_deal = format->hand_sizes & ((UINT64_C(1) << count) - 1);
    uint64_t after_the_hole = after_every_deal & (0 - after_every_deal);
    int is_hand = format->hand_sizes >> count & 1;
    return is_hand && (!gaps || gaps == after_the_hole || gaps == after_every_deal) ? count : 0;
}

#endif
