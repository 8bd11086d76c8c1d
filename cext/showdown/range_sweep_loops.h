/* The loops of range_sweep.h: weigh every hole in sixteen ranges, and then run the card-removal sweep (see
 * card_removal.h) with those weights. They use the operations of lanes.h, and are compiled for each instruction set. */

/* One round's factor of a hole's weight, under one deal order. `buckets` points at the hole's column. */
OP lanes NAME(factor)(const RangeTask *task, const uint8_t *buckets, int64_t rounds, int64_t order, int64_t round) {
    const int64_t partial_board = task->orders[order * rounds + round];
    const int64_t bucket = buckets[partial_board * task->all_holes];
    return NAME(load)(task->factors + task->n_ranges * (round * task->n_buckets + bucket));
}

/* Fill task->weights. A hole's weight is the product of its rounds' factors, summed over the deal orders.
 *
 * Each product is scaled and cut to a whole number before it is added. Whole numbers give the same sum in any order,
 * so holes that differ only in the names of their suits get the same weight. The scale keeps twice the sum of all
 * weights within 31 bits. Every weight starts at 1, so that no range is ever empty. */
STEP void NAME(weigh)(const RangeTask *task, int64_t rounds) {
    const lanes scale = NAME(real_repeat)((1 << 29) / (task->board.live * task->n_orders));
    for (int64_t place = 0; place < task->board.live; place++) {
        const uint8_t *buckets = task->buckets + task->board.holes[place];
        /* The first round has no board and the last has all of it, so their factors are the same in every order. */
        lanes common = NAME(real_multiply)(scale, NAME(factor)(task, buckets, rounds, 0, 0));
        if (rounds > 1) common = NAME(real_multiply)(common, NAME(factor)(task, buckets, rounds, 0, rounds - 1));
        lanes sum = NAME(repeat)(1);
        for (int64_t order = 0; order < task->n_orders; order++) {
            lanes product = common;
            for (int64_t round = 1; round + 1 < rounds; round++)
                product = NAME(real_multiply)(product, NAME(factor)(task, buckets, rounds, order, round));
            sum = NAME(add)(sum, NAME(to_whole)(product));
        }
        NAME(store)(task->weights + 16 * place, sum);
    }
}

/* The same for four rounds, with far fewer products: the factors of the flops that lead to one turn are summed first.
 * They are multiples of a power of two, so those sums are exact, and again the same in any order. */
STEP void NAME(weigh_by_turn)(const RangeTask *task, int64_t flops_a_turn) {
    const lanes scale = NAME(real_repeat)((1 << 29) / (task->board.live * task->n_orders));
    const int64_t stride = task->n_ranges;
    const float *flops = task->factors + stride * task->n_buckets, *turns = flops + stride * task->n_buckets;
    const uint8_t *flop_buckets[task->n_orders], *turn_buckets[task->n_orders];
    for (int64_t order = 0; order < task->n_orders; order++) {
        flop_buckets[order] = task->buckets + task->orders[4 * order + 1] * task->all_holes;
        turn_buckets[order] = task->buckets + task->orders[4 * order + 2] * task->all_holes;
    }
    for (int64_t place = 0; place < task->board.live; place++) {
        const int64_t hole = task->board.holes[place];
        lanes common = NAME(real_multiply)(scale, NAME(factor)(task, task->buckets + hole, 4, 0, 0));
        common = NAME(real_multiply)(common, NAME(factor)(task, task->buckets + hole, 4, 0, 3));
        lanes sum = NAME(repeat)(1);
        for (int64_t order = 0; order < task->n_orders; order += flops_a_turn) {
            lanes of_flops = NAME(load)(flops + stride * flop_buckets[order][hole]);
            for (int64_t k = 1; k < flops_a_turn; k++)
                of_flops = NAME(real_add)(of_flops, NAME(load)(flops + stride * flop_buckets[order + k][hole]));
            lanes others = NAME(real_multiply)(common, NAME(load)(turns + stride * turn_buckets[order][hole]));
            sum = NAME(add)(sum, NAME(to_whole)(NAME(real_multiply)(of_flops, others)));
        }
        NAME(store)(task->weights + 16 * place, sum);
    }
}

#define SWEEP(name) NAME(name) /* so the sweep's `add` and `subtract` are those of lanes.h */
#define SWEEP_INLINE OP
#define SWEEP_WEIGHT lanes
#define SWEEP_TASK const RangeTask *

OP lanes NAME(zero)(void) { return NAME(repeat)(0); }

OP lanes NAME(weight_of)(const RangeTask *task, int64_t place, int64_t hole) {
    return NAME(load)(task->weights + 16 * place);
}

/* A score is 2 wins + ties, which is (weight that is weaker) + (weight that is not stronger). */
OP void NAME(record_weaker)(const RangeTask *task, int64_t row, int64_t hole, lanes weight) {
    NAME(store)(task->scores + 16 * row, weight);
}

OP void NAME(record_not_stronger)(const RangeTask *task, int64_t row, int64_t hole, lanes weight) {
    NAME(store)(task->scores + 16 * row, NAME(add)(NAME(load)(task->scores + 16 * row), weight));
}

/* The total is the last thing that the equity needs: it is score / (2 * total). In plain C this must stay a function of
 * its own, since GCC vectorises it poorly once it is inlined. */
STEP void NAME(record_total)(const RangeTask *task, int64_t row, int64_t hole, lanes total) {
    const lanes score = NAME(load)(task->scores + 16 * row);
    const lanes equity = NAME(real_divide)(NAME(to_real)(score), NAME(to_real)(NAME(add)(total, total)));
    const lanes scaled = NAME(real_multiply)(equity, NAME(load)(task->scales));
    int32_t rounded[16];
    NAME(store)(rounded, NAME(to_whole)(NAME(real_add)(scaled, NAME(real_repeat)(0.5f))));
    int16_t *out = task->out + row * task->n_ranges;
    for (int lane = 0; lane < 16; lane++) out[lane] = rounded[lane];
}

#include "card_removal_sweep.h"

static TARGET void NAME(equities)(const RangeTask *shared) {
    /* A vector store might change *shared, for all that the compiler knows. The fields of a copy stay in registers. */
    const RangeTask task = *shared;
    if (task.flops_a_turn == 4) NAME(weigh_by_turn)(&task, 4); /* a constant lets the compiler unroll hold'em's case */
    else if (task.flops_a_turn > 1) NAME(weigh_by_turn)(&task, task.flops_a_turn);
    else if (task.rounds == 4) NAME(weigh)(&task, 4);
    else NAME(weigh)(&task, task.rounds);
    NAME(sweep)(&task, task.board, task.subsets, (lanes *)task.subset_sums, NULL, task.board.live);
}

static const RangeLoops NAME(loops) = {NAME(equities)};
