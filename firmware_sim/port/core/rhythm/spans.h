/* SPDX-License-Identifier: MIT */
/* Where each episode lies, and its two reports. A kind is `open` while its span can grow, `sure`
 * from when it counts until its end has been reported, and `ongoing` between its reports. */
#ifndef BS_SPANS_H
#define BS_SPANS_H

#include "../arithmetic/fixed.h"

bs_span_t *bs_span_of(bs_core_t *core, int kind);

/* Samples since a past moment, kept within the input. */
int32_t bs_age_of(const bs_core_t *core, uint32_t at);

/* Starts a span `age` samples ago, unless the last one is still open or unreported. */
bool bs_open_span(bs_core_t *core, int kind, int32_t age);

/* Starts a span that beats do not define, no earlier than the end of the last of its kind. */
bool bs_open_stretch(bs_core_t *core, int kind, uint32_t at);

/* Ends an open span `age` samples ago; returns its length, or -1 if none was open. */
int32_t bs_close_span(bs_core_t *core, int kind, int32_t age);

/* Reports the beginning, or else the end, of the first kind in the mask `due`. */
void bs_report_episode(bs_core_t *core, int due);

static BS_INLINE void bs_clear_open(bs_rhythm_t *rhythm, int mask)
{
    rhythm->open = (int16_t)(rhythm->open & ~mask);
}

static BS_INLINE void bs_set_sure(bs_rhythm_t *rhythm, int mask)
{
    rhythm->sure = (int16_t)(rhythm->sure | mask);
}

#endif
