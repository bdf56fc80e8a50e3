/* SPDX-License-Identifier: MIT */
#include "atrial_verdict.h"

BS_SMALL bool bs_pass_time(bs_af_verdict_t *verdict, bs_finding_t *af, uint32_t mark)
{
    int32_t interval = bs_elapsed(mark, verdict->last_at);
    bool forgotten = !verdict->beats || interval <= -BS_AF_FORGOTTEN || interval >= BS_AF_FORGOTTEN;
    if (forgotten) {
        verdict->doubt = 0;
        if (af->present)
            af->present = 0, af->at = verdict->last_at, verdict->beats = 0;
    }
    if (forgotten || interval >= BS_PAUSE_TIME) {
        verdict->doubted = verdict->settled = 0;
    } else {
        verdict->doubted = bs_clamp(verdict->doubted + interval, 0, BS_AF_OLDEST);
        verdict->settled = bs_clamp(verdict->settled + interval, 0, BS_AF_OLDEST);
    }
    verdict->last_at = mark;
    return forgotten;
}

BS_SMALL void bs_weigh_odds(bs_af_verdict_t *verdict, bs_finding_t *af, int32_t odds,
                            int32_t opening_odds)
{
    int32_t proof = BS_AF_PROOF;
    if (verdict->beats < BS_AF_OPENING_BEATS) {
        verdict->beats++;
        odds += opening_odds;
        proof = bs_min(BS_AF_OPENING_PROOF + verdict->beats * (BS_ONE / 2), BS_AF_PROOF);
    }
    if (af->present)
        odds = -odds, proof = BS_AF_END_PROOF;
    int32_t doubt = verdict->doubt + bs_clamp(odds, -BS_AF_STEP_LIMIT, BS_AF_STEP_LIMIT);
    if (doubt > proof) {
        int32_t age = verdict->doubted + (af->present ? BS_AF_END_LAG : BS_AF_ONSET_LAG);
        if (age + (af->present ? 0 : BS_AF_JOINED) < verdict->settled)
            verdict->settled = age;
        af->present = !af->present;
        af->at = bs_after(verdict->last_at, -verdict->settled);
        doubt = 0;
    }
    verdict->doubt = bs_i16(bs_max(doubt, 0));
    if (doubt <= 0)
        verdict->doubted = 0;
}
