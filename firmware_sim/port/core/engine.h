/* One frame through every stage, with a beat's work spread over the frames that follow it.
 *
 * The first of a tick's three frames follows the envelope. Each of the other two does at most one
 * job: the detector's, else the next one on a beat, else that of the ventricular stage.
 */
#ifndef BS_ENGINE_H
#define BS_ENGINE_H

#include "fixed.h"

/* Conditions one sample a lead, and on every third frame follows the envelope. */
void bs_take_frame(bs_core_t *core, int16_t first, int16_t second);

/* Does the frame's job if it is the engine's own; if it is the method's, returns its BS_JOB_. */
int bs_next_job(bs_core_t *core, const bs_parts_t *parts, int32_t measure_delay,
                int32_t review_delay);

/* The place in `core->beats` of the beat that the job is for. */
int bs_job_slot(const bs_core_t *core, int job);

void bs_finish_job(bs_core_t *core, int job);

void bs_end_frame(bs_core_t *core);

#endif
