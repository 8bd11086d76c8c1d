/* The loops of greedy.h, written once over the operations of lanes.h. */

static TARGET void NAME(measure)(const uint16_t *distances, const Stretch *stretches, int64_t count, int32_t place,
                                 int32_t *row) {
    for (int64_t i = 0; i < count; i++) {
        lanes found = NAME(shift_up)(NAME(load_halves)(distances + stretches[i].first), 16);
        row += NAME(store_chosen)(row, stretches[i].bits, NAME(add)(found, NAME(repeat)(place)));
    }
}

static TARGET void NAME(sort)(int32_t *tables, int64_t size, int64_t stride, const int32_t *network,
                              int64_t comparators) {
    for (int64_t i = 0; i < comparators; i++) {
        int32_t *low = tables + network[2 * i], *high = tables + network[2 * i + 1];
        for (int half = 0; half < 32; half += 16) {
            lanes a = NAME(load)(low + half), b = NAME(load)(high + half);
            NAME(store)(low + half, NAME(least)(a, b));
            NAME(store)(high + half, NAME(greatest)(a, b));
        }
    }
    for (int32_t *row = tables + (size - 1) * stride; row > tables; row -= stride)
        for (int half = 0; half < 32; half += 16) {
            lanes before = NAME(common_bits)(NAME(load)(row + half - stride), NAME(repeat)(~0xffff));
            NAME(store)(row + half, NAME(subtract)(NAME(load)(row + half), before));
        }
}

/* Take what was offered from each sender's mass, and keep those with mass left whose points have budget left. */
OP int64_t NAME(keep_senders)(Team *team, int64_t count) {
    const lanes zero = NAME(repeat)(0);
    const lanes spent = NAME(repeat)(NAME(less_bits)(NAME(load)(team->budgets), zero)
                                     | NAME(less_bits)(NAME(load)(team->budgets + 16), zero) << 16);
    int32_t *owners = team->owners, *masses = team->masses, *offers = team->offers;
    int64_t kept = 0;
    for (int64_t i = 0; i < count; i += 16) {
        lanes own = NAME(load)(owners + i);
        lanes left = NAME(subtract)(NAME(load)(masses + i), NAME(greatest)(NAME(load)(offers + i), zero));
        lanes stopped = NAME(common_bits)(NAME(shift_down_each)(spent, NAME(shift_down)(own, 16)), NAME(repeat)(1));
        uint32_t bits = NAME(less_bits)(zero, left) & NAME(less_bits)(stopped, NAME(repeat)(1));
        bits &= count - i < 16 ? (1u << (count - i)) - 1 : 0xffff;
        NAME(store_chosen)(owners + kept, bits, own);
        kept += NAME(store_chosen)(masses + kept, bits, left);
    }
    return kept;
}

/* A round is one long loop over the senders of every point, so no branch depends on one of them. Mass pays for each
 * step outwards as it takes it, so what a point has paid never exceeds its cost. Room may fall below 0. */
static TARGET void NAME(send)(Team *team, const int32_t *centre, int64_t size, const int32_t *tables, int64_t stride) {
    const uint16_t (*owners)[2] = (const uint16_t (*)[2])team->owners; /* files are little-endian, and so are hosts */
    int32_t *masses = team->masses, *offers = team->offers, *room = team->room;
    for (int64_t i = 0; i < size * TEAM; i += 16) NAME(store)(room + i, NAME(repeat)(centre[i / TEAM]));
    memset(offers, 0, team->count * sizeof *offers);
    for (int64_t count = team->count; (count = NAME(keep_senders)(team, count)); tables += stride)
#pragma GCC unroll 2
        for (int64_t i = 0; i < count; i++) {
            const uint16_t *entry = (const uint16_t *)(tables + owners[i][0]);
            uint64_t point = owners[i][1], target = (uint64_t)entry[0] * TEAM + point;
            int32_t mass = masses[i], step = entry[1], offer = room[target];
            room[target] = offer - mass;
            offers[i] = offer;
            team->budgets[point] -= mass * step;
        }
}

static const GreedyLoops NAME(loops) = {NAME(measure), NAME(sort), NAME(send)};
