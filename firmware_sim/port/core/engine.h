/* One frame through every stage, with a beat's work spread over the frames that follow it.
 *
 * The three frames of a tick take turns: the first follows the envelope, the second does at most
 * one job of the detector and the third at most one job of the method.
 */
#ifndef BS_ENGINE_H
#define BS_ENGINE_H

#include "fixed.h"

/* Conditions one sample a lead, and on every third frame follows the envelope. */
void bs_take_frame(bs_core_t *core, int16_t first, int16_t second);

void bs_detect(bs_core_t *core, const bs_detector_model_t *model);

/* A BS_JOB_. A beat's final label follows the next beat's measurement, and precedes its early
 * label. */
int bs_next_job(bs_core_t *core, int32_t measure_delay);

/* The place in `core->beats` of the beat that the job is for. */
int bs_job_slot(const bs_core_t *core, int job);

void bs_finish_job(bs_core_t *core, int job);

#endif
