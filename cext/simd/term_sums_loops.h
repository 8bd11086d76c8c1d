/* The loops of term_sums.h. They are plain C, which the compiler turns into each instruction set's vectors. */

static TARGET void NAME(sum_numbers)(const Terms *terms, uint32_t *restrict out) {
    const int64_t columns = terms->columns;
    memset(out, 0, columns * sizeof *out);
    for (int64_t term = 0; term < terms->count; term++) {
        const uint32_t *restrict values = terms->values + term * columns;
        const int8_t *restrict weights = terms->weights + term * columns;
        for (int64_t column = 0; column < columns; column++) out[column] += values[column] * weights[column];
    }
}

/* Sum `parts` runs of sixteen coordinates from `first` on, in registers. The last run is moved back to end with the
 * vector, so it may overlap the one before. */
OP void NAME(sum_runs)(const Terms *terms, const uint16_t *vectors, int64_t width, int64_t first, int parts,
                       uint16_t *out) {
    const Terms own = *terms;
    int64_t offsets[4];
    for (int k = 0; k < parts; k++) offsets[k] = first + 16 * k + 16 < width ? first + 16 * k : width - 16;
    for (int64_t column = 0; column < own.columns; column++) {
        Sixteen sums[4] = {{0}};
        for (int64_t at = column; at < own.count * own.columns; at += own.columns) {
            const uint16_t *vector = vectors + own.values[at] * width, weight = own.weights[at];
            for (int k = 0; k < parts; k++) sums[k] += *(const Sixteen *)(vector + offsets[k]) * weight;
        }
        for (int k = 0; k < parts; k++) *(Sixteen *)(out + column * width + offsets[k]) = sums[k];
    }
}

static TARGET void NAME(sum_vectors)(const Terms *terms, const uint16_t *vectors, int64_t width, uint16_t *out) {
    if (width >= 16) {
        for (int64_t first = 0; first < width; first += 64) {
            if (width - first > 32) NAME(sum_runs)(terms, vectors, width, first, 4, out);
            else NAME(sum_runs)(terms, vectors, width, first, 2, out);
        }
        return;
    }
    memset(out, 0, terms->columns * width * sizeof *out);
    for (int64_t term = 0, at = 0; term < terms->count; term++)
        for (int64_t column = 0; column < terms->columns; column++, at++)
            for (int64_t i = 0; i < width; i++)
                out[column * width + i] += vectors[terms->values[at] * width + i] * terms->weights[at];
}

static const TermLoops NAME(loops) = {NAME(sum_numbers), NAME(sum_vectors)};
