/* A caller's loop around the exported library, one hand at a time. */
#include "abstraction.h"

void one_at_a_time(const abstraction *build, const uint8_t *hands, size_t n_hands, size_t n_cards, uint32_t *buckets) {
    for (size_t i = 0; i < n_hands; i++) buckets[i] = (uint32_t)abstraction_bucket(build, hands + i * n_cards, n_cards);
}
