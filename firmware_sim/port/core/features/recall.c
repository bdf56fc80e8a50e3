/* SPDX-License-Identifier: MIT */
#include "recall.h"

#include "../detection/dominance.h"

static bool is_fast(const bs_beat_t *beat)
{
    return beat->previous_rr > 0 && beat->previous_rr < BS_TACHYCARDIA;
}

static BS_SMALL bool fits_tachycardia(const bs_core_t *core, const bs_recall_t *state,
                                      const bs_beat_t *beat, const int16_t *own)
{
    if ((BS_RHYTHMS && core->af.present) || !is_fast(beat))
        return false;
    if (!state->sustained)
        return own[BS_SHAPE_COUNT + BS_TIMING_OVER_SINUS] <= BS_ABRUPT;
    int32_t change = own[BS_SHAPE_COUNT + BS_TIMING_INTERVAL] - state->sustained_interval;
    return bs_abs(change) <= BS_SAME_RATE << (state->sustained >= BS_LASTING_RUN);
}

void bs_describe_context(const bs_core_t *core, const bs_recall_t *state, const bs_beat_t *beat,
                         const int16_t *own, int16_t *out)
{
    bool is_other = !own[BS_SHAPE_IS_DOMINANT];
    bool held = core->bank.held && !own[BS_SHAPE_COUNT + BS_TIMING_CONDUCTED_RUN];
    bool in_run = own[BS_SHAPE_COUNT + BS_TIMING_RUN_LENGTH] > 0 || held;
    bool is_wide_run = state->v_template && own[BS_SHAPE_WIDTH] >= BS_WIDE && core->bank.v_run >= 2;
    bool same_focus = is_other && (state->v_template == beat->found.slot + 1 || is_wide_run);
    out[BS_CONTEXT_CONTINUES_V_RUN] = in_run && same_focus ? BS_ONE : 0;
    bool continues = state->sustained >= BS_LASTING_RUN && fits_tachycardia(core, state, beat, own);
    out[BS_CONTEXT_CONTINUES_TACHYCARDIA] = continues ? 15 * BS_ONE : 0;
    bool former = is_other && core->bank.templates[beat->found.slot].reign == BS_LONG_REIGN;
    bool resumes = former && core->bank.absence > 1 && !own[BS_SHAPE_COUNT + BS_TIMING_RUN_LENGTH];
    out[BS_CONTEXT_RESUMES_OWN_RHYTHM] = resumes ? 4 * BS_ONE : 0;
    out[BS_CONTEXT_FOLLOWS_ARTEFACT] = bs_i16(BS_ONE * state->after_q);
    out[BS_CONTEXT_IN_AF] = BS_RHYTHMS && core->af.present ? 15 * BS_ONE : 0;
    /* The finding outlasts the run by a beat or two. */
    bool in_vt = BS_RHYTHMS && core->vt.present && (is_other || !state->vt_is_foreign);
    /* A long interval within the run spans a missed beat. */
    bool keeps_pace = is_fast(beat) || same_focus;
    out[BS_CONTEXT_IN_VT] = in_vt && keeps_pace ? 12 * BS_ONE : 0;
}

void bs_remember_label(bs_core_t *core, bs_recall_t *state, const bs_beat_t *beat,
                       const int16_t *own)
{
    state->v_template = bs_i16(beat->label == BS_LABEL_V ? beat->found.slot + 1 : 0);
    state->after_q = beat->label == BS_LABEL_Q;
    bs_heed_label(core, beat);
    if (BS_RHYTHMS)
        state->vt_is_foreign = core->vt.present && (state->vt_is_foreign | core->bank.held);
    int32_t count = state->sustained;
    /* It takes an ectopic beat to begin a tachycardia, but only the rate to keep it. */
    bool is_counted = beat->label <= BS_LABEL_V && (beat->label >= BS_LABEL_S || count);
    if (is_counted && fits_tachycardia(core, state, beat, own)) {
        if (!count)
            state->sustained_sinus = beat->sinus;
        if (count < 3)
            state->sustained_interval = own[BS_SHAPE_COUNT + BS_TIMING_INTERVAL];
        count = bs_min(count + 1, 2 * BS_LASTING_RUN);
    } else {
        count = count >= BS_LASTING_RUN + 3 ? count - 3 : 0;
    }
    state->sustained = bs_i16(count);
    if (count >= BS_LASTING_RUN) {
        core->rr.sinus = state->sustained_sinus;
        core->rr.off_time = 0;
    }
}
