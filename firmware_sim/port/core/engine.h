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

/* Conditions one sample a lead, and on every third frame follows the envelope. */
void bs_take_frame(bs_core_t *core, int32_t first, int32_t second);

/* The short cut for most frames: ends one that has no job, poll or event, or returns false. */
static BS_INLINE bool bs_end_idle_frame(bs_core_t *core)
{
    if (!core->phase)
        return !core->event_count;
#if BS_RHYTHMS
    return core->rest && !core->ventricular.jobs &&
           (core->phase != BS_TICK - 1 || bs_put_off_poll(core));
#else
    return core->rest;
#endif
}

/* Does the frame's job if it is the engine's own; if it is the method's, returns its BS_JOB_. */
int bs_next_job(bs_core_t *core, const bs_parts_t *parts, int32_t measure_delay,
                int32_t review_delay);

/* The place in `core->beats` of the beat that the job is for. */
int bs_job_slot(const bs_core_t *core, int job);

void bs_finish_job(bs_core_t *core, int job);

void bs_end_frame(bs_core_t *core);

#endif
