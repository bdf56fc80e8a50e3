/* SPDX-License-Identifier: MIT */
#include "spans.h"

BS_SMALL bs_span_t *bs_span_of(bs_core_t *core, int kind)
{
    static const int8_t span_of[] = BS_SPAN_OF;
    return &core->rhythm.spans[span_of[kind]];
}

BS_SMALL int32_t bs_age_of(const bs_core_t *core, uint32_t at)
{
    int32_t age = bs_elapsed(core->now, at);
    if (age < 0)
        age = BS_OLDEST;
    return bs_max(core->seen == INT16_MAX ? age : bs_min(age, core->seen - 1), core->ending);
}

BS_SMALL bool bs_open_span(bs_core_t *core, int kind, int32_t age)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    if ((rhythm->open | rhythm->sure) & (1 << kind))
        return false;
    bs_span_t *span = bs_span_of(core, kind);
    span->start_at = span->end_at = bs_after(core->now, -age);
    span->beats = 0;
    rhythm->open = bs_i16(rhythm->open | 1 << kind);
    return true;
}

BS_SMALL bool bs_open_stretch(bs_core_t *core, int kind, uint32_t at)
{
    const bs_span_t *span = bs_span_of(core, kind);
    int32_t age = bs_age_of(core, at);
    if (span->end_at != span->start_at)
        age = bs_min(age, bs_age_of(core, span->end_at));
    return bs_open_span(core, kind, age);
}

BS_SMALL int32_t bs_close_span(bs_core_t *core, int kind, int32_t age)
{
    if (!(core->rhythm.open & (1 << kind)))
        return -1;
    bs_clear_open(&core->rhythm, 1 << kind);
    bs_span_t *span = bs_span_of(core, kind);
    int32_t start_age = bs_age_of(core, span->start_at);
    age = bs_min(age, start_age);
    span->end_at = bs_after(core->now, -age);
    return start_age - age;
}

BS_SMALL void bs_report_episode(bs_core_t *core, int due)
{
    bs_rhythm_t *rhythm = &core->rhythm;
    int kind = 0;
    while (!(due & (1 << kind)))
        kind++;
    const bs_span_t *span = bs_span_of(core, kind);
    bs_episode_t *episode = core->episodes;
    core->episode_count = 1;
    episode->kind = bs_i16(kind);
    episode->beats = span->beats;
    episode->start_age = bs_age_of(core, span->start_at);
    episode->end_age = BS_LASTING;
    if (rhythm->ongoing & (1 << kind)) {
        episode->end_age = bs_age_of(core, span->end_at);
        rhythm->sure = bs_i16(rhythm->sure & ~(1 << kind));
    }
    rhythm->ongoing = bs_i16(rhythm->ongoing ^ 1 << kind);
}
