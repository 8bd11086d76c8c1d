/* The loop of joined_fours.h. */

static TARGET int64_t NAME(count)(const uint64_t *higher_partners, uint64_t cards) {
    int64_t count = 0;
    for (; cards; cards &= cards - 1) {
        const uint64_t with_first = higher_partners[__builtin_ctzll(cards)];
        for (uint64_t seconds = with_first; seconds; seconds &= seconds - 1) {
            const uint64_t with_both = with_first & higher_partners[__builtin_ctzll(seconds)];
            for (uint64_t thirds = with_both; thirds; thirds &= thirds - 1)
                count += __builtin_popcountll(with_both & higher_partners[__builtin_ctzll(thirds)]);
        }
    }
    return count;
}

static const FoursLoops NAME(loops) = {NAME(count)};
