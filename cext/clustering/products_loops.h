/* The loop of products.h. paths.h compiles this file once for each instruction set. */

#include "floats.h"

/* Six rows at a time fill AVX2's registers with sums, and reuse each of the tile's floats six times. */
#define ROWS 6
#define PARTS (TILE_COLUMNS / FLOATS)

static TARGET void NAME(times_tile)(const float *rows, int64_t n_rows, int64_t width, const float *tile, float *out,
                                    int64_t out_stride) {
    for (int64_t first = 0; first < n_rows; first += ROWS) {
        const float *row[ROWS]; /* the last row stands in for any that are missing */
        floats sums[ROWS][PARTS];
        for (int i = 0; i < ROWS; i++) {
            row[i] = rows + width * (first + i < n_rows ? first + i : n_rows - 1);
            for (int part = 0; part < PARTS; part++) sums[i][part] = NAME(floats_repeat)(0);
        }
        for (int64_t k = 0; k < width; k++) {
            const floats *columns = (const floats *)tile + k * PARTS;
            for (int i = 0; i < ROWS; i++)
                for (int part = 0; part < PARTS; part++)
                    sums[i][part] =
                        NAME(floats_multiply_add)(NAME(floats_repeat)(row[i][k]), columns[part], sums[i][part]);
        }
        for (int i = 0; i < ROWS; i++)
            for (int part = 0; part < PARTS; part++) {
                const floats sum = sums[i][part];
                if (first + i < n_rows) memcpy(out + (first + i) * out_stride + part * FLOATS, &sum, sizeof sum);
            }
    }
}

#undef ROWS
#undef PARTS

static const ProductLoops NAME(loops) = {NAME(times_tile)};
