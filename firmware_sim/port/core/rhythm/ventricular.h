/* SPDX-License-Identifier: MIT */
/* Ventricular fibrillation, flutter and tachycardia, from the signal and not from beats. */
#ifndef BS_VENTRICULAR_H
#define BS_VENTRICULAR_H

#include "ventricular_verdict.h"

/* Describes or scores one lead's block. */
void bs_do_ventricular_job(bs_core_t *core, const bs_ventricular_model_t *model);

/* Runs on every tick. */
static BS_INLINE void bs_sample_ventricles(bs_core_t *core)
{
    bs_ventricular_t *stage = &core->ventricular;
    if (core->ending) {
        bs_close_fibrillation(core);
    } else if (core->tick % BS_PLAIN_TICKS == 0) {
        bs_count_plain_beats(core);
    } else if (core->tick % BS_BLOCK_TICKS == BS_BLOCK_END && core->seen > BS_WAVE_SPAN) {
        stage->jobs = bs_i16(2 * BS_LEADS(core));
        stage->blocks = bs_i16(bs_min(stage->blocks + 1, BS_EXPERIENCED));
    }
}

/* Offered idle frames, to keep `vf`, `vt` and `muted` up to date. */
static BS_INLINE void bs_judge_ventricles(bs_core_t *core, const bs_ventricular_model_t *model)
{
    if (core->ventricular.jobs && !core->ending)
        bs_do_ventricular_job(core, model);
}

#endif
