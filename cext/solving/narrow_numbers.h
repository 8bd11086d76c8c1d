/* How the sampled solvers add to 16-bit regrets and to 32-bit averages, so that neither stalls nor overflows.
 *
 * A regret is a 16-bit number times its decision's scale, which is a power of two and is shared by all the buckets. A
 * scale of 0 means that the decision has had no change yet. To add some changes to a decision:
 *
 *     grown = scale_for(scale, the largest change in size, the largest of the numbers that will change)
 *     if grown != scale, set every number of the decision, in every bucket, to rescaled(number, scale / grown, ...)
 *     number = add_regret(number, change / grown, ...)
 *
 * Negative regrets stop at LEAST_NUMBER, or in CFR+ at 0, so an action that has become good soon comes back into play.
 *
 * Late in a solve one change is smaller than a number's last digit. So rounding is stochastic: up with the probability
 * of the fraction, which is right on average. `noise` is random bits that follow from the seed, and never the thread.
 */
#ifndef ABSTRACTION_NARROW_NUMBERS_H
#define ABSTRACTION_NARROW_NUMBERS_H

#include <stdint.h>
#include <string.h>

enum { LEAST_NUMBER = -32768, LARGE_NUMBER = 1 << 14, LARGEST_CHANGE = 1 << 10 };

/* The least power of two that is above a positive number. */
static inline float power_of_two_above(float number) {
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    bits = (bits & 0x7F800000) + 0x00800000;
    memcpy(&number, &bits, sizeof bits);
    return number;
}

/* The scale at which a change of that size is at most LARGEST_CHANGE, and that number is at most LARGE_NUMBER. */
static inline float scale_for(float scale, float largest_change, int32_t largest_number) {
    if (largest_change > scale * LARGEST_CHANGE) return power_of_two_above(largest_change / LARGEST_CHANGE);
    return largest_number > LARGE_NUMBER ? 2 * scale : scale;
}

/* A whole number next to `amount`, whose size must be below 2^15. It is worked out with 16 bits after the point. */
static inline int32_t round_stochastically(float amount, uint16_t noise) {
    return ((int32_t)(amount * 65536.0f) + noise) >> 16;
}

/* A number at a larger scale. `ratio` is the old scale over the new, and so at most a half. */
static inline int16_t rescaled(int16_t number, float ratio, uint16_t noise) {
    return (int16_t)round_stochastically(number * ratio, noise);
}

/* `change` is in units of the scale that scale_for gave, so the sum cannot pass the top of 16 bits. */
static inline int16_t add_regret(int16_t number, float change, uint16_t noise) {
    int32_t sum = number + round_stochastically(change, noise);
    return (int16_t)(sum < LEAST_NUMBER ? LEAST_NUMBER : sum);
}

/* A weight of the average plus an amount, neither negative. A double has 29 more bits than a float, which the noise
 * rounds away. Rounding to the nearest would ignore every amount after the first few tens of millions. */
static inline float add_weight(float weight, float amount, uint32_t noise) {
    const uint64_t extra_bits = (1 << 29) - 1;
    double sum = (double)weight + amount;
    uint64_t bits;
    memcpy(&bits, &sum, sizeof bits);
    bits = (bits + (noise & extra_bits)) & ~extra_bits;
    memcpy(&sum, &bits, sizeof bits);
    return (float)sum;
}

#endif
