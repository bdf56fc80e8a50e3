/* SPDX-License-Identifier: MIT */
#include "decision.h"

BS_SMALL int bs_best_class(const int32_t *scores, int count)
{
    int best = 0;
    for (int k = 1; k < count; k++)
        if (scores[k] > scores[best])
            best = k;
    return best;
}

int16_t bs_posterior(const int32_t *scores, int count, int chosen)
{
    int32_t top = scores[bs_best_class(scores, count)], total = 0, own = 0;
    for (int k = 0; k < count; k++) {
        int32_t odds = bs_exp2(15 * BS_ONE - (((top - scores[k]) * BS_LOG2_E) >> 8)); /* Q15 */
        total += odds;
        if (k == chosen)
            own = odds;
    }
    return bs_i16(bs_min((own << 15) / total, BS_CERTAIN));
}

void bs_label_by_scores(const bs_core_t *core, bs_beat_t *beat, int classes)
{
    beat->label = (int8_t)bs_best_class(core->scores, classes);
    beat->confidence = bs_posterior(core->scores, classes, beat->label);
}
