/* The division of group_counts.h. The compiler vectorises this plain loop for each instruction set. IEEE 754 fixes how
 * division rounds, so all give the same result. */
static TARGET int NAME(scores_to_equities)(uint16_t *restrict scores, const uint16_t *restrict totals, int64_t count,
                                           float scale) {
    uint16_t any_blocked = 0;
    for (int64_t i = 0; i < count; i++) {
        uint16_t blocked = totals[i] == 0; /* added to the total, so that nothing is divided by 0 */
        any_blocked |= blocked;
        scores[i] = (int32_t)(scores[i] * (0.5f * scale) / (uint16_t)(totals[i] + blocked) + 0.5f);
    }
    return any_blocked;
}
