/* SPDX-License-Identifier: MIT */
/* Episodes of rhythm: from final labels, the trained stages' findings and the signal watch. */
#ifndef BS_EPISODES_H
#define BS_EPISODES_H

#include "../arithmetic/fixed.h"

/* Takes a beat that has just been given its final label. */
void bs_note_beat(bs_core_t *core, const bs_beat_t *beat);

void bs_poll_episodes(bs_core_t *core);

/* Counts a tick towards the next poll; returns false if that is due. */
static BS_INLINE bool bs_put_off_poll(bs_core_t *core)
{
    if (!core->rhythm.wait)
        return false;
    core->rhythm.wait--;
    return true;
}

/* Runs last on any frame that raised an event, and otherwise on a tick's last frame. */
static BS_INLINE void bs_follow_episodes(bs_core_t *core)
{
    if (core->event_count || !bs_put_off_poll(core))
        bs_poll_episodes(core);
}

#endif
