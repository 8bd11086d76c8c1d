/* The least work that memory or the arithmetic units can be asked for. Each returns a sum, so that none is dropped. */
#include <stdint.h>

uint64_t stream(uint64_t *words, int64_t count) {
    for (int64_t i = 0; i < count; i++) words[i] += 1;
    return words[0];
}

/* Eight operations a turn, each on 32 lanes of 16 bits. Where a register holds fewer, a turn takes several steps. */
uint64_t vectors(int64_t turns) {
    enum { HALVES = __BIGGEST_ALIGNMENT__ / sizeof(uint16_t) };
    typedef uint16_t lanes __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
    lanes a = {1}, b = {2}, c = {3}, d = {4}, e = {5}, f = {6}, g = {7}, h = {8};
    for (int64_t i = 0; i < turns * 32 / HALVES; i++) a += b, c += d, e += f, g += h, b ^= a, d ^= c, f ^= e, h ^= g;
    uint64_t sum = 0;
    lanes all = b + d + f + h;
    for (int k = 0; k < HALVES; k++) sum += all[k];
    return sum;
}

/* Twelve multiply-adds a turn, each on 16 floats. They are in as many chains as fit the registers, so that none waits. */
uint64_t multiply_adds(int64_t turns) {
    enum { FLOATS = __BIGGEST_ALIGNMENT__ / sizeof(float) };
    typedef float lanes __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
    lanes chains[12], half = (lanes){0} + 0.5f;
    for (int k = 0; k < 12; k++) chains[k] = half + (float)k;
    for (int64_t i = 0; i < turns * 16 / FLOATS; i++)
        for (int k = 0; k < 12; k++) chains[k] = chains[k] * half + half;
    for (int k = 1; k < 12; k++) chains[0] += chains[k];
    return chains[0][0];
}

/* Read, change and write one of 4,096 words, which stay in the nearest cache. */
uint64_t updates(int64_t count) {
    uint32_t words[4096] = {0};
    for (int64_t i = 0; i < count; i++) ((volatile uint32_t *)words)[i * 2531 & 4095] += i;
    return words[0];
}
