/* SPDX-License-Identifier: MIT */
#include "ventricular.h"

#include "../arithmetic/decision.h"
#include "../arithmetic/layers.h"
#include "ventricular_waves.h"

/* Takes the described block into the lead's means, which start as plain averages. */
static void gather_inputs(const bs_ventricular_t *stage, bs_lead_waves_t *lead, int16_t *inputs)
{
    int32_t shift = bs_top_bit(bs_max(stage->blocks, 1)), level = stage->wave_size;
    for (int k = 0; k < BS_LENGTH(stage->waves); k++) {
        lead->means[k] = bs_approach(lead->means[k], stage->waves[k], bs_min(shift, 2));
        inputs[k] = stage->waves[k];
        inputs[BS_WAVE_INPUTS_MEAN_SLOPE_SIZE + k] = lead->means[k];
    }
    for (int k = 0; k < 2; k++) {
        bs_follow(&lead->usual[k], level, shift);
        inputs[BS_WAVE_INPUTS_SIZE_CHANGE + k] =
            bs_i16(bs_clamp(level - lead->usual[k], -BS_LARGEST_CHANGE, BS_LARGEST_CHANGE));
        level += inputs[BS_WAVES_SLOPE_SIZE] + inputs[BS_WAVES_BEND_SIZE];
        level += inputs[BS_WAVES_BEND_CREST];
    }
    inputs[BS_WAVE_INPUTS_FAINTNESS] = bs_i16(bs_max(BS_AMPLE_SIZE - stage->wave_size, 0));
    inputs[BS_WAVE_INPUTS_EXPERIENCE] = bs_i16(bs_min(stage->blocks, 5) * BS_ONE);
}

/* Moves the first lead's scores towards the second's by its share of trust. */
static void mix_leads(int32_t *scores, const int16_t *other)
{
    scores[BS_WAVE_SCORES_TRUST + 1] = other[BS_WAVE_SCORES_TRUST];
    int32_t share = bs_posterior(scores + BS_WAVE_SCORES_TRUST, 2, 1) >> 7;
    for (int k = 0; k < BS_WAVE_SCORES_TRUST; k++)
        scores[k] += ((other[k] - scores[k]) * share) >> 8;
}

BS_SMALL void bs_do_ventricular_job(bs_core_t *core, const bs_ventricular_model_t *model)
{
    bs_ventricular_t *stage = &core->ventricular;
    int32_t *scores = core->scores;
    stage->jobs--;
    int index = (stage->jobs >> 1) & (BS_LEADS(core) - 1);
    if (stage->jobs & 1) {
        int32_t late = (int32_t)((core->tick - BS_BLOCK_END) % BS_BLOCK_TICKS) * BS_TICK;
        uint32_t end = bs_after(core->now, -bs_min(late + core->phase, BS_LATEST_READING));
        stage->wave_size =
            bs_i16(bs_describe_waves(core->leads[index].trace, end, core->qualities[index].recent,
                                     core->features, stage->waves));
        return;
    }
    gather_inputs(stage, &stage->lead_waves[index], core->features);
    bs_run_network(&model->network, core->features, scores);
    if (index) {
        for (int k = 0; k < BS_LENGTH(stage->other_scores); k++)
            stage->other_scores[k] = bs_i16(scores[k]);
        return;
    }
    if (BS_LEADS(core) == 2)
        mix_leads(scores, stage->other_scores);
    bs_reach_verdicts(core, stage->tallies, scores);
}
