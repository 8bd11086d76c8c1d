/* The loops of plan_sweep.h, which explains them. paths.h compiles this file once for each instruction set.
 *
 * The functions take the number of plans, and whether a hole has two cards, as arguments. They are inlined with those
 * as constants, so that the compiler unrolls the loops over plans and keeps a cell's payoffs in registers.
 */

#include "floats.h"

#define AT(array, bytes) ((floats *)((char *)(array) + (bytes)))
#define TIMES_PLUS NAME(floats_multiply_add)
#define GREATEST NAME(floats_greatest)
#define EACH_PLAN for (int64_t plan = 0; plan < n_plans; plan++)

static TARGET void NAME(add_up_terms)(const FinalBoard *board, void *reaches) {
    for (const Addition *next = board->additions, *end = next + board->n_additions; next < end; next++) {
        floats sum = *AT(reaches, next->parts[3]);
        for (int part = 2; part >= 0; part--) sum += *AT(reaches, next->parts[part]);
        *AT(reaches, next->out) = sum;
    }
}

/* A bucket's payoffs of one kind: 0 for F - S, 1 for S, and 2 for F. */
OP const floats *NAME(payoffs_of)(const Sweep *sweep, int64_t bucket, int64_t kind, int64_t n_plans) {
    return (const floats *)address_at(sweep->payoffs, bucket * sweep->bucket_bytes) + kind * n_plans;
}

/* Set the running sums to those of a hand that loses to every other. */
STEP void NAME(start_sums)(const FinalBoard *board, int64_t n_subsets, const Sweep *sweep, int64_t n_plans) {
    const Term *term = board->terms;
    for (int64_t subset = 0; subset < n_subsets; subset++) {
        floats sums[MOST_PLANS_A_SWEEP];
        EACH_PLAN sums[plan] = NAME(floats_repeat)(0);
        for (const Term *end = board->terms + board->subset_ends[subset]; term < end; term++) {
            const floats reach = *AT(sweep->reaches, term->reach);
            const floats *losses = NAME(payoffs_of)(sweep, term->bucket, 0, n_plans);
            EACH_PLAN sums[plan] = TIMES_PLUS(reach, losses[plan], sums[plan]);
        }
        EACH_PLAN ((floats *)sweep->sums)[subset * MOST_PLANS_A_SWEEP + plan] = sums[plan];
    }
}

/* Take the steps of one cell. */
STEP void NAME(take_steps)(const Step *step, const Step *end, int64_t bucket, const Sweep *sweep, int64_t n_plans) {
    floats stakes[MOST_PLANS_A_SWEEP];
    EACH_PLAN stakes[plan] = NAME(payoffs_of)(sweep, bucket, 1, n_plans)[plan];
    for (; step < end; step++) {
        const floats reach = *AT(sweep->reaches, step->reach), earlier_reach = *AT(sweep->reaches, step->earlier.reach);
        const floats *earlier_stakes = NAME(payoffs_of)(sweep, step->earlier.bucket, 1, n_plans);
        floats *sums = address_at(sweep->sums, step->sums);
        EACH_PLAN sums[plan] = TIMES_PLUS(reach, stakes[plan], TIMES_PLUS(earlier_reach, earlier_stakes[plan], sums[plan]));
    }
}

/* A hole's best values so far, in the first half of the plans and in the second. */
typedef struct { floats first, second; } NAME(Best);

OP void NAME(offer)(NAME(Best) *best, floats value, int64_t plan, int64_t n_plans) {
    if (plan < n_plans / 2) best->first = plan == 0 ? value : GREATEST(best->first, value);
    else best->second = plan == n_plans / 2 ? value : GREATEST(best->second, value);
}

/* Put the best of a hole's plans, and of the rivals, into the result. */
OP void NAME(keep_best)(const NAME(Best) *of, int64_t place, const Sweep *sweep, int64_t n_plans) {
    floats best = n_plans == 1 ? of->second
                : n_plans % 2 == 0 && sweep->adds_halves ? of->first + of->second : GREATEST(of->first, of->second);
    for (int64_t rival = 0; __builtin_expect(rival < sweep->n_rivals, 0); rival++)
        best = GREATEST(best, *AT((const floats *)sweep->rivals + rival * sweep->n_holes, place));
    floats *out = address_at(sweep->out, place);
    *out = TIMES_PLUS(best, NAME(floats_repeat)(sweep->weight), *out);
}

/* Value the holes of one cell, if they have two cards. */
STEP void NAME(value_two_cards)(const int32_t *hole, const int32_t *end, int64_t bucket, const Sweep *sweep,
                                int64_t n_plans) {
    const floats *ties = NAME(payoffs_of)(sweep, bucket, 2, n_plans), *all = sweep->sums;
    floats without_higher[MOST_PLANS_A_SWEEP];
    NAME(Best) best = {0};
    while (hole < end) {
        const int32_t higher = hole[1];
        const floats *with_higher = address_at(sweep->sums, higher);
        EACH_PLAN without_higher[plan] = all[plan] - with_higher[plan];
        do {
            const floats own_reach = *AT(sweep->reaches, hole[0]);
            const floats *with_lower = address_at(sweep->sums, hole[2]);
            EACH_PLAN {
                const floats value = TIMES_PLUS(own_reach, ties[plan], without_higher[plan] - with_lower[plan]);
                NAME(offer)(&best, value, plan, n_plans);
            }
            NAME(keep_best)(&best, hole[0], sweep, n_plans);
            hole += 3;
        } while (hole < end && hole[1] == higher);
    }
}

/* Value the holes of one cell, whatever their number of cards. */
STEP void NAME(value_any_cards)(const int32_t *hole, const int32_t *end, int64_t bucket, const SubsetCounts *counts,
                                const Sweep *sweep, int64_t n_plans) {
    const floats *ties = NAME(payoffs_of)(sweep, bucket, 2, n_plans), *all = sweep->sums;
    NAME(Best) best = {0};
    for (; hole < end; hole += 1 + counts->of_a_hole) {
        const floats own_reach = *AT(sweep->reaches, hole[0]) * counts->sign_of_whole;
        EACH_PLAN {
            floats value = TIMES_PLUS(own_reach, ties[plan], all[plan]);
            for (int64_t i = 0; i < counts->of_a_hole; i++) {
                const floats sum = AT(sweep->sums, hole[1 + i])[plan];
                value = i < counts->odd_of_a_hole ? value - sum : value + sum;
            }
            NAME(offer)(&best, value, plan, n_plans);
        }
        NAME(keep_best)(&best, hole[0], sweep, n_plans);
    }
}

/* `choices` is 1 or 2 if the sweep is known to be that many choices with no rivals, and otherwise 0. */
STEP void NAME(sweep_of)(const FinalBoard *given_board, const SubsetCounts *counts, const Sweep *given_sweep,
                         int64_t n_plans, int two_cards, int choices) {
    /* The compiler knows that no store changes these copies, and so need not read their fields again. */
    const FinalBoard board = *given_board;
    Sweep sweep = *given_sweep;
    if (choices) {
        sweep.n_rivals = 0;
        sweep.adds_halves = choices == 2;
    }
    const Step *steps = board.steps;
    const int32_t *holes = board.holes;
    const Cell *cells = board.cells;

    NAME(start_sums)(&board, counts->n_subsets, &sweep, n_plans);
    for (int64_t group = 0; group < board.n_tie_groups; group++) {
        const Cell *end_of_cells = board.cells + board.tie_ends[group];
        for (const Cell *cell = cells; cell < end_of_cells; cell++) {
            NAME(take_steps)(steps, board.steps + cell->end_of_steps, cell->bucket, &sweep, n_plans);
            steps = board.steps + cell->end_of_steps;
        }
        for (; cells < end_of_cells; cells++) {
            const int32_t *end = board.holes + cells->end_of_holes * (1 + counts->of_a_hole);
            if (two_cards) NAME(value_two_cards)(holes, end, cells->bucket, &sweep, n_plans);
            else NAME(value_any_cards)(holes, end, cells->bucket, counts, &sweep, n_plans);
            holes = end;
        }
    }
}

/* Each variant is a function of its own, since the compiler allots registers poorly in one that holds them all. */
#define VARIANT(name, n_plans, two_cards, choices) \
    static TARGET __attribute__((noinline)) void NAME(name)(const FinalBoard *board, const SubsetCounts *counts, \
                                                            const Sweep *sweep) { \
        NAME(sweep_of)(board, counts, sweep, n_plans, two_cards, choices); \
    }
VARIANT(any_cards, sweep->n_plans, 0, 0)
VARIANT(one_plan, 1, 1, 0)
VARIANT(two_plans, 2, 1, 0)
VARIANT(three_plans, 3, 1, 0)
VARIANT(four_plans, 4, 1, 0)
VARIANT(five_plans, 5, 1, 0)
VARIANT(six_plans, 6, 1, 0)
VARIANT(seven_plans, 7, 1, 0)
VARIANT(eight_plans, 8, 1, 0)
VARIANT(many_plans, sweep->n_plans, 1, 0)
/* The two seats in a limit round of four bets. */
VARIANT(first_to_act, 9, 1, 1)
VARIANT(second_to_act, 10, 1, 2)
#undef VARIANT

static TARGET void NAME(sweep)(const FinalBoard *board, const SubsetCounts *counts, const Sweep *sweep) {
    static void (*const few_plans[])(const FinalBoard *, const SubsetCounts *, const Sweep *) = {
        NAME(one_plan),   NAME(two_plans), NAME(three_plans), NAME(four_plans),
        NAME(five_plans), NAME(six_plans), NAME(seven_plans), NAME(eight_plans)};
    if (counts->of_a_hole != 2) NAME(any_cards)(board, counts, sweep);
    else if (sweep->n_plans <= 8) few_plans[sweep->n_plans - 1](board, counts, sweep);
    else if (sweep->n_plans == 9 && !sweep->n_rivals) NAME(first_to_act)(board, counts, sweep);
    else if (sweep->n_plans == 10 && sweep->adds_halves) NAME(second_to_act)(board, counts, sweep);
    else NAME(many_plans)(board, counts, sweep);
}

#undef AT
#undef TIMES_PLUS
#undef GREATEST
#undef EACH_PLAN

static const PlanSweepLoops NAME(loops) = {FLOATS, NAME(add_up_terms), NAME(sweep)};
