/* The loops of child_sums.h. They are plain C, which the compiler turns into each instruction set's vectors. */

/* Sum `parts` runs of sixteen columns from `first` on. The last run is moved back to end with the row, so it may overlap
 * the one before. */
OP void NAME(sum_columns)(const RowTable *table, const uint32_t *rows, int64_t count, int64_t first, int parts,
                          int is_bytes, uint32_t *sums) {
    const int64_t width = table->width;
    int64_t offsets[4];
    EightWords even[4] = {{0}}, odd[4] = {{0}}; /* the sums of the even columns, and of the odd ones */
    for (int k = 0; k < parts; k++) offsets[k] = first + 16 * k + 16 < width ? first + 16 * k : width - 16;
    for (int64_t i = 0; i < count;) {
        SixteenHalves narrow[4] = {{0}};
        for (int64_t end = i + table->at_once < count ? i + table->at_once : count; i < end; i++) {
            const uint8_t *bytes = (const uint8_t *)table->values + rows[i] * width;
            const uint16_t *halves = (const uint16_t *)table->values + rows[i] * width;
            for (int k = 0; k < parts; k++) {
                if (is_bytes) narrow[k] += __builtin_convertvector(*(const SixteenBytes *)(bytes + offsets[k]), SixteenHalves);
                else narrow[k] += *(const SixteenHalves *)(halves + offsets[k]);
            }
        }
        for (int k = 0; k < parts; k++) even[k] += (EightWords)narrow[k] & 0xffff, odd[k] += (EightWords)narrow[k] >> 16;
    }
    for (int k = 0; k < parts; k++) {
        const EightWords a = even[k], b = odd[k];
        *(EightWords *)(sums + offsets[k]) = (EightWords){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]};
        *(EightWords *)(sums + offsets[k] + 8) = (EightWords){a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
    }
}

static TARGET void NAME(sum_rows)(const RowTable *shared, const uint32_t *rows, int64_t n, int64_t count,
                                  uint32_t *sums) {
    const RowTable table = *shared;
    const int64_t row_bytes = table.is_bytes ? table.width : 2 * table.width;
    for (int64_t list = 0; list < n; list++, rows += count, sums += table.width) {
        for (int64_t i = count; table.is_large && list + 1 < n && i < 2 * count; i++) {
            const char *next = (const char *)table.values + rows[i] * row_bytes;
            __builtin_prefetch(next);
            __builtin_prefetch(next + row_bytes - 1);
        }
        for (int64_t first = 0; first < table.width; first += 64) {
            if (table.is_bytes) NAME(sum_columns)(&table, rows, count, first, 4, 1, sums);
            else if (table.width - first > 48) NAME(sum_columns)(&table, rows, count, first, 4, 0, sums);
            else NAME(sum_columns)(&table, rows, count, first, 3, 0, sums);
        }
    }
}

static TARGET void NAME(divide)(const uint32_t *restrict sums, int64_t n, double divisor, int16_t *restrict means) {
    for (int64_t i = 0; i < n; i++) means[i] = (int32_t)((int32_t)sums[i] / divisor + 0.5);
}

static const ChildSumLoops NAME(loops) = {NAME(sum_rows), NAME(divide)};
