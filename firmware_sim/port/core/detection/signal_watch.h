/* SPDX-License-Identifier: MIT */
/* Why there are no beats: a pause in readable signal, or signal that cannot be read. */
#ifndef BS_SIGNAL_WATCH_H
#define BS_SIGNAL_WATCH_H

#include "../arithmetic/fixed.h"

/* Samples for which every lead has been missing or railed. */
static inline int32_t bs_blind_time(const bs_core_t *core)
{
    return bs_min(core->leads[0].lost, core->leads[BS_LEADS(core) - 1].lost);
}

/* Whether to report an accepted beat. A convincing one ends a noisy stretch. */
bool bs_admit_beat(bs_core_t *core, int32_t age, int32_t score);

/* Runs every CHECK_TICKS. Raises at most one event. */
void bs_check_signal(bs_core_t *core);

#endif
