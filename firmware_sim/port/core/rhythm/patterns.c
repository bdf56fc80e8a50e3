/* SPDX-License-Identifier: MIT */
#include "patterns.h"

#include "heart_rate.h"
#include "spans.h"

/* Prolongs a span by `added` beats, or starts it `back` beats before the last. It counts as an
 * episode once it is `least` samples long. */
static BS_SMALL void reach_last_beat(bs_core_t *core, int kind, int back, int added, int32_t least)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    bs_span_t *span = bs_span_of(core, kind);
    if (rhythm->open & (1 << kind)) {
        span->beats += added;
    } else {
        uint32_t start_at = bs_after(rhythm->last_at, -bs_time_back(rhythm, back));
        if (!bs_open_span(core, kind, bs_age_of(core, start_at)))
            return;
        span->beats = back + 1;
    }
    span->end_at = rhythm->last_at;
    if (bs_elapsed(span->end_at, span->start_at) >= least)
        bs_set_sure(rhythm, 1 << kind);
}

BS_SMALL void bs_end_couplet(bs_core_t *core)
{
    if ((core->rhythm.traits & BS_THREE_V) == BS_TWO_V) {
        reach_last_beat(core, BS_EPISODE_KINDS_V_COUPLET, 1, 0, 0);
        bs_clear_open(&core->rhythm, 1 << BS_EPISODE_KINDS_V_COUPLET);
    }
}

BS_SMALL void bs_follow_patterns(bs_core_t *core)
{
    static const int8_t kinds[] = BS_PATTERN_KINDS, periods[] = BS_PATTERN_PERIODS;
    static const int32_t patterns[] = BS_PATTERN_TRAITS;
    int32_t traits = core->rhythm.traits;
    for (int row = 0; row < BS_LENGTH(kinds); row++) {
        int kind = kinds[row], period = periods[row];
        int32_t overdue = BS_THREE_CONDUCTED >> (9 - 3 * period);
        if ((traits & patterns[row]) == patterns[row])
            reach_last_beat(core, kind, 2 * period, period, 0);
        else if (!(traits & BS_TRAIT_CONDUCTED) || (traits & overdue) == overdue)
            bs_clear_open(&core->rhythm, 1 << kind);
    }
}

BS_SMALL void bs_follow_rates(bs_core_t *core)
{
    static const int8_t limits[] = BS_RATE_LIMITS;
    bs_rhythm_t *rhythm = &core->rhythm;
    if (rhythm->chained <= BS_RATE_INTERVALS)
        return;
    int32_t total = bs_time_back(rhythm, BS_RATE_INTERVALS);
    if (rhythm->spent)
        rhythm->spent--;
    for (int slow = 0; slow < 2; slow++) {
        int kind = BS_EPISODE_KINDS_TACHYCARDIA + slow, is_open = (rhythm->open >> kind) & 1;
        int32_t excess = BS_MINUTE * BS_RATE_INTERVALS - limits[2 * slow + is_open] * total;
        if ((slow ? -excess : excess) > 0) {
            reach_last_beat(core, kind, BS_RATE_INTERVALS - rhythm->spent, 1, BS_SUSTAINED);
        } else if (is_open) {
            bs_clear_open(rhythm, 1 << kind);
            if (rhythm->sure & (1 << kind))
                rhythm->spent = BS_RATE_INTERVALS;
        }
    }
}

BS_SMALL void bs_follow_irregularity(bs_core_t *core)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    if (rhythm->skipped < BS_MOST_SKIPPED)
        rhythm->skipped++;
    if ((rhythm->traits & BS_THREE_CONDUCTED) == BS_THREE_CONDUCTED) {
        int32_t last = rhythm->intervals[0], before = rhythm->intervals[1];
        bool uneven = BS_UNEVEN_SHARE * bs_abs(last - before) > last + before;
        rhythm->uneven_count =
            (int8_t)(rhythm->uneven_count + uneven - (int)(rhythm->uneven >> 31));
        rhythm->uneven = rhythm->uneven << 1 | uneven;
        if (uneven) {
            if (rhythm->lean < BS_MOST_LEAN)
                rhythm->lean++;
            if (rhythm->uneven_count >= BS_IRREGULAR_FROM)
                rhythm->irregular = 1;
            int32_t least = rhythm->irregular ? BS_SUSTAINED : BS_OLDEST;
            reach_last_beat(core, BS_EPISODE_KINDS_IRREGULAR, 0, rhythm->skipped, least);
            rhythm->skipped = 0;
        } else if (rhythm->lean) {
            rhythm->lean--;
        }
    }
    bool holds = rhythm->irregular ? rhythm->uneven_count >= BS_IRREGULAR_UNTIL : rhythm->lean > 0;
    if (!holds || rhythm->skipped == BS_MOST_SKIPPED) {
        bs_clear_open(rhythm, 1 << BS_EPISODE_KINDS_IRREGULAR);
        rhythm->irregular = rhythm->lean = 0;
    }
}
