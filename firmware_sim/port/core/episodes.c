#include "episodes.h"

void bs_note_beat(bs_core_t *core, const bs_beat_t *beat)
{
    (void)core, (void)beat;
}

void bs_follow_episodes(bs_core_t *core)
{
    (void)core;
}
