/* SPDX-License-Identifier: MIT */
#include "ventricular_verdict.h"

#include "../detection/evidence.h"

/* Page's cumulative sum, both ways. An onset is backdated by at most `oldest` samples. */
static BS_SMALL void follow_finding(bs_finding_t *finding, bs_tally_t *tally, int32_t score,
                                    uint32_t now, int32_t oldest)
{
    int32_t support = finding->present ? BS_HOLDING_SCORE - score
                                       : bs_min(score - BS_LEAST_SUPPORT, BS_MOST_SUPPORT);
    int32_t evidence = bs_max(tally->evidence + support, 0);
    int32_t blocks = evidence ? bs_min(tally->blocks + 1, BS_LONGEST_LEANING) : 0;
    if (evidence >= (finding->present ? BS_END_EVIDENCE : BS_ONSET_EVIDENCE)) {
        int32_t age = blocks * BS_BLOCK_TIME + BS_EDGE_AGE;
        finding->at = bs_after(now, -(finding->present ? age : bs_min(age, oldest)));
        finding->present = !finding->present;
        evidence = blocks = 0;
    }
    tally->evidence = bs_i16(evidence);
    tally->blocks = bs_i16(blocks);
}

BS_SMALL void bs_count_plain_beats(bs_core_t *core)
{
    bs_ventricular_t *stage = &core->ventricular;
    if (core->detector.last_at != stage->beat_at) {
        /* Beats that waited can be accepted between two looks. */
        int32_t interval = core->detector.last_interval;
        int32_t size = bs_log_interval(interval), step = bs_log_distance(size, stage->interval, 2);
        stage->interval = bs_i16(size);
        bool is_fast = interval < BS_PLAIN_INTERVAL;
        bool even = interval >= BS_FASTEST_VT && step <= BS_EVEN_STEP;
        bool plain = is_fast ? even && core->echo.likeness >= BS_MONOMORPHIC
                             : core->detector.last_score >= BS_PLAIN_BEAT;
        int32_t counted = stage->plain_beats + (plain ? 1 : -BS_PLAIN_RUN);
        stage->plain_beats =
            bs_i16(bs_clamp(counted, 0, is_fast ? BS_LONGEST_PLAIN_RUN : BS_PLAIN_RUN));
        stage->beat_at = core->detector.last_at;
    }
}

BS_SMALL void bs_reach_verdicts(bs_core_t *core, bs_tally_t *tallies, const int32_t *scores)
{
    int32_t fibrillation =
        scores[core->vf.present ? BS_WAVE_SCORES_LASTING : BS_WAVE_SCORES_FIBRILLATION];
    const bs_ventricular_t *stage = &core->ventricular;
    bool is_beating =
        stage->plain_beats >= BS_PLAIN_RUN && bs_elapsed(core->now, stage->beat_at) < BS_PLAIN_AGE;
    if (is_beating || core->watch.blind)
        fibrillation = bs_min(fibrillation, BS_BEATING_SCORE);
    const bs_beat_t *last = &core->beats[(core->accepted - 1) & BS_QUEUE_MASK];
    int32_t beat_age = bs_elapsed(core->now, last->mark), oldest = core->seen - 1;
    follow_finding(&core->vt, &tallies[1], scores[BS_WAVE_SCORES_EITHER], core->now, oldest);
    if (beat_age > 0)
        oldest = bs_clamp(beat_age - BS_LAST_BEAT_MARGIN, 0, oldest);
    follow_finding(&core->vf, &tallies[0], fibrillation, core->now, oldest);
    bool suspected = tallies[0].evidence >= BS_MUTING_EVIDENCE && fibrillation >= BS_MUTING_SCORE;
    core->muted = core->vf.present || suspected;
}
