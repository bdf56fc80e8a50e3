/* Episodes of rhythm, and the heart rate. */
#ifndef BS_EPISODES_H
#define BS_EPISODES_H

#include "fixed.h"

/* Take a beat that has just been given its final label. */
void bs_note_beat(bs_core_t *core, const bs_beat_t *beat);

/* Runs last on any frame that raised an event, and otherwise on a tick's last frame. */
void bs_follow_episodes(bs_core_t *core);

#endif
