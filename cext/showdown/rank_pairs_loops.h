/* The sweep of rank_pairs.h, compiled for each instruction set that paths.h names. */

#include "group_counts_loops.h"

/* The counts of one hole, given as (a card) << 6 | (the other). */
OP GroupCounts NAME(group_of)(const RankPairs *pairs, uint32_t cards) {
    static const GroupCounts one_in[8] = {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 0, 1}, {0, 0, 0, 0, 0, 1},
                                          {0, 0, 0, 0, 0, 0, 1}, {0, 0, 0, 0, 0, 0, 0, 1}};
    return one_in[pairs->group[cards]];
}

/* Fill with_card[52] for all the live holes, and return their sum. */
OP GroupCounts NAME(count_live)(const RankPairs *pairs, uint64_t board, const BoardSteps *found, GroupCounts *with_card) {
    GroupCounts twice = {0};
    for (int rank = 0; rank < pairs->ranks; rank++) {
        GroupCounts *own = with_card + 4 * rank, left = pairs->with_card[rank];
        for (uint64_t cards = board; cards; cards &= cards - 1) left -= pairs->offsuit[rank][__builtin_ctzll(cards) % 16];
        for (int suit = 0; suit < 4; suit++) own[suit] = left;
        for (uint64_t cards = board; cards; cards &= cards - 1)
            own[__builtin_ctzll(cards) / 16] -= pairs->suited[rank][__builtin_ctzll(cards) % 16];
        for (int suit = 0; suit < 4; suit++) twice += own[suit] & (uint16_t)-(found->live[rank] >> suit & 1);
    }
    return twice >> 1;
}

/* Take one step's holes into the sums of each card, and return what they add to the sum of all. */
OP GroupCounts NAME(take_step)(const RankPairs *pairs, const BoardSteps *found, uint32_t step, GroupCounts *with_card) {
    const uint32_t kind = step >> 12 & 3, high = step >> 6 & 63, low = step & 63;
    if (kind != ADD_RANKS) {
        const GroupCounts own = NAME(group_of)(pairs, step & 4095) * (uint16_t)(kind == ADD_HOLE ? 1 : -1);
        with_card[high] += own, with_card[low] += own;
        return own;
    }
    const GroupCounts offsuit = pairs->offsuit[high / 4][low / 4], suited = pairs->suited[high / 4][low / 4];
    const uint16_t highs = found->live[high / 4], n_highs = found->n_live[high / 4];
    const uint16_t lows = found->live[low / 4], n_lows = found->n_live[low / 4];
    if (high == low) {
        for (int suit = 0; suit < 4; suit++) with_card[high + suit] += offsuit * (uint16_t)(n_highs - 1);
        return offsuit * (uint16_t)(n_highs * (n_highs - 1) / 2);
    }
    for (int suit = 0; suit < 4; suit++) {
        with_card[high + suit] += offsuit * n_lows + (suited & (uint16_t)-(lows >> suit & 1));
        with_card[low + suit] += offsuit * n_highs + (suited & (uint16_t)-(highs >> suit & 1));
    }
    return offsuit * (uint16_t)(n_highs * n_lows) + suited * (uint16_t)__builtin_popcount(highs & lows);
}

/* Give rows from `first` on to the live holes of two ranks that make no flush, and return the next row. */
OP int64_t NAME(share_rows)(const RankPairs *pairs, const BoardSteps *found, uint32_t high, uint32_t low, int64_t first,
                            uint16_t *cards_of_row, uint16_t *row_of_hole) {
    static const BySuits suited = {16, 0, 0, 0, 0, 16, 0, 0, 0, 0, 16, 0, 0, 0, 0, 16};
    static const uint16_t in_cards[16] = {0, 1, 2, 3, 64, 65, 66, 67, 128, 129, 130, 131, 192, 193, 194, 195};
    static const uint32_t bit[16] = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const uint32_t highs = found->live[high];
    const uint32_t spread = (highs | highs << 3 | highs << 6 | highs << 9) & 0x1111; /* bit k is now bit 4 k */
    uint32_t wanted = spread * found->live[low] & ~found->alone[high][low];          /* a bit for each pair of suits */
    wanted &= high == low ? 0x7310 : 0xffff; /* the cards of a pair come in falling order */

    /* Holes that share a row have the same number in `alike`, from 0 to 31. `in_use` has a bit for each number that a
     * wanted hole has, and those numbers get their rows in rising order. */
    const BySuits both = found->as_high[high] + found->as_low[low] + (suited & (uint8_t)-(pairs->suits_matter[high] >> low & 1));
    uint8_t alike[16];
    uint32_t in_use = 0;
    memcpy(alike, &both, sizeof alike);
#pragma GCC unroll 1 /* so that it is vectorised instead */
    for (int suits = 0; suits < 16; suits++) in_use |= (uint32_t)((wanted & bit[suits]) != 0) << alike[suits];
    for (; wanted; wanted &= wanted - 1) {
        const uint64_t suits = __builtin_ctzll(wanted);
        const int64_t row = first + __builtin_popcount(in_use & ((UINT32_C(1) << alike[suits]) - 1));
        row_of_hole[pairs->hole[high][low][suits]] = row;
        cards_of_row[row] = (high << 8 | low << 2) + in_cards[suits];
    }
    return first + __builtin_popcount(in_use);
}

static TARGET int64_t NAME(sweep)(const RankPairs *pairs, uint64_t board, const uint16_t *strengths, SharedRows out) {
    BoardSteps found;
    GroupCounts live_with_card[52], with_card[52] = {{0}}, sum = {0};
    uint16_t cards_of_row[1326]; /* those of one hole that has the row, as in a step */
    int64_t rows = 0;
    list_steps(pairs, board, strengths, &found);
    const GroupCounts all_live = NAME(count_live)(pairs, board, &found, live_with_card);

    /* The steps from `start` to before `end` are those of one tie group. */
    for (int64_t start = 0, end = 0; start < found.n_steps; start = end) {
        const int64_t first_row = rows;
        for (; end < found.n_steps && found.steps[end] >> 14 == found.steps[start] >> 14; end++) {
            const uint32_t step = found.steps[end], kind = step >> 12 & 3, high = step >> 8 & 15, low = step >> 2 & 15;
            if (kind == ADD_RANKS) rows = NAME(share_rows)(pairs, &found, high, low, rows, cards_of_row, out.row_of_hole);
            if (kind == ADD_HOLE) { /* a flush has a row of its own */
                out.row_of_hole[pairs->hole[high][low][(step >> 6 & 3) * 4 + (step & 3)]] = rows;
                cards_of_row[rows++] = step & 4095;
            }
        }
        for (int64_t row = first_row; row < rows; row++)
            out.scores[row] = sum - with_card[cards_of_row[row] >> 6] - with_card[cards_of_row[row] & 63];
        for (int64_t i = start; i < end; i++) sum += NAME(take_step)(pairs, &found, found.steps[i], with_card);
        for (int64_t row = first_row; row < rows; row++) {
            const uint64_t high = cards_of_row[row] >> 6, low = cards_of_row[row] & 63;
            const GroupCounts own = NAME(group_of)(pairs, cards_of_row[row]);
            out.scores[row] += sum - with_card[high] - with_card[low] + own;
            out.totals[row] = all_live - live_with_card[high] - live_with_card[low] + own;
        }
    }
    return rows;
}

static const RankPairLoops NAME(loops) = {NAME(sweep), NAME(scores_to_equities)};
