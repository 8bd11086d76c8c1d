/* The peer of krwemd's assignment: try every centre for every class, as Algorithm A3 of the KrwEmd paper does.
 *
 * It is written to be fast. The compiler vectorises both loops over the centres, and the earlier rounds' part of the
 * distance is worked out only when it differs from the class before. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* rows[n][8] begin with this round's two coordinates. centres[8][count] is by coordinate, with count < 2^15. The
 * weights of the rounds keep every distance below 2^16. */
void scan(const int16_t *rows, const int16_t *centres, int32_t *labels, int n, int count) {
    uint16_t *earlier = malloc(count * sizeof *earlier);
    for (const int16_t *row = rows; row < rows + 8 * (int64_t)n; row += 8) {
        if (row == rows || memcmp(row + 2, row - 6, 6 * sizeof *row)) {
            memset(earlier, 0, count * sizeof *earlier);
            for (int column = 2; column < 8; column++)
                for (int k = 0; k < count; k++) earlier[k] += abs((int16_t)(row[column] - centres[column * count + k]));
        }
        int32_t best = INT32_MAX; /* a distance above a centre's number, so that a tie goes to the lowest */
        for (int k = 0; k < count; k++) {
            uint16_t distance = earlier[k] + abs((int16_t)(row[0] - centres[k])) + abs((int16_t)(row[1] - centres[count + k]));
            int32_t both = distance << 15 | k;
            best = both < best ? both : best;
        }
        *labels++ = best & 0x7fff;
    }
    free(earlier);
}
