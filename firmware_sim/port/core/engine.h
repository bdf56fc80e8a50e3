/* SPDX-License-Identifier: MIT */
/* One frame through every stage, with a beat's work spread over the frames that follow it.
 *
 * The first of a tick's three frames follows the envelope. Each of the other two does at most one
 * job: the detector's, else the next one on a beat, else that of the ventricular stage. Once a
 * frame has found no job, the first two are not asked again until one can be due.
 */
#ifndef BS_ENGINE_H
#define BS_ENGINE_H

#include "rhythm/episodes.h"
#include "arithmetic/fixed.h"

/* Begins a frame: conditions one sample a lead. */
void bs_take_frame(bs_core_t *core, int32_t first, int32_t second);

static BS_INLINE bool bs_envelope_is_due(const bs_core_t *core)
{
    return core->phase == BS_TICK - 1;
}

/* Goes on with a frame on which it is. Unless this raises an event, the frame has ended. */
void bs_follow_signal(bs_core_t *core);

/* Whether no job can be due in this tick. */
static BS_INLINE bool bs_is_resting(const bs_core_t *core)
{
#if BS_RHYTHMS
    return core->rest > core->ventricular.jobs << 16; /* some, and none, in one comparison */
#else
    return core->rest;
#endif
}

/* Goes on with any other frame. Ends one that has no job or poll, as most have, or returns false. */
static BS_INLINE bool bs_end_idle_frame(bs_core_t *core)
{
    core->phase++;
#if BS_RHYTHMS
    return bs_is_resting(core) && (!bs_envelope_is_due(core) || bs_put_off_poll(core));
#else
    return bs_is_resting(core);
#endif
}

/* Between ticks, whether the next BS_TICK frames only filter and then follow the envelope. */
static BS_INLINE bool bs_next_frames_are_idle(const bs_core_t *core)
{
#if BS_RHYTHMS
    return bs_is_resting(core) && core->rhythm.wait;
#else
    return bs_is_resting(core);
#endif
}

/* Takes those frames whole, once the last frame's reports have been cleared. Each is BS_MAX_LEADS
 * levels, of which none is missing. */
void bs_take_idle_frames(bs_core_t *core, const int32_t *levels);

static BS_INLINE void bs_clear_reports(bs_core_t *core)
{
    core->event_count = core->episode_count = 0;
}

/* Does the frame's job if it is the engine's own; if it is the method's, returns its BS_JOB_. */
int bs_next_job(bs_core_t *core, const bs_parts_t *parts, int32_t measure_delay,
                int32_t review_delay);

/* The place in `core->beats` of the beat that the job is for. */
int bs_job_slot(const bs_core_t *core, int job);

void bs_finish_job(bs_core_t *core, int job);

void bs_end_frame(bs_core_t *core);

#endif
