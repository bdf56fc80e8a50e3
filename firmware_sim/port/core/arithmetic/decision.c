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

/* In Q15: the odds of a class whose score is `shortfall` below the top one. */
static int32_t odds(int32_t shortfall)
{
    return bs_exp2(15 * BS_ONE - ((shortfall * BS_LOG2_E) >> 8));
}

int16_t bs_posterior(const int32_t *scores, int count, int chosen)
{
    int32_t top = scores[bs_best_class(scores, count)], total = 0;
    for (int k = 0; k < count; k++)
        total += odds(top - scores[k]);
    return bs_i16(bs_min((odds(top - scores[chosen]) << 15) / total, BS_CERTAIN));
}

void bs_label_by_scores(const bs_core_t *core, bs_beat_t *beat, int classes)
{
    beat->label = (int8_t)bs_best_class(core->scores, classes);
    beat->confidence = bs_posterior(core->scores, classes, beat->label);
}
