/* The engine, one method and its model, put together. */
#include "beatstream.h"

#include <string.h>

#include "core/engine.h"
#include "generated/model.h"
#include "methods/method.h"

#ifdef BS_REVIEW_DELAY
#define REVIEW_DELAY BS_REVIEW_DELAY
#else
#define REVIEW_DELAY 0
#endif

bs_status_t bs_init(bs_stream_t *stream, int lead_count)
{
    if (lead_count != 1 && lead_count != 2)
        return BS_BAD_LEAD_COUNT;
    memset(stream, 0, sizeof *stream); /* the initial state of every stage */
    stream->core.lead_count = bs_i16(lead_count);
    return BS_OK;
}

static BS_SMALL void do_job(bs_stream_t *stream, int job)
{
    bs_core_t *core = &stream->core;
    int slot = bs_job_slot(core, job);
    if (job >= BS_JOB_EARLY)
        bs_decide(core, &stream->state, &bs_parameters, slot, job == BS_JOB_FINAL);
    else if (job == BS_JOB_MEASURE)
        bs_measure(core, &stream->state, &bs_parameters, slot);
#ifdef BS_REVIEW_DELAY
    else if (job == BS_JOB_PREPARE)
        bs_prepare(core, &stream->state, slot);
    else
        bs_review(core, &stream->state, slot);
#endif
    bs_finish_job(core, job);
}

BS_FAST int bs_push(bs_stream_t *stream, int16_t first, int16_t second)
{
    bs_core_t *core = &stream->core;
    bs_take_frame(core, first, second);
    bs_sample(core, &stream->state, &bs_parameters);
    int job = bs_next_job(core, &bs_parts, BS_MEASURE_DELAY, REVIEW_DELAY);
    if (job != BS_JOB_NONE)
        do_job(stream, job);
    bs_end_frame(core);
    return core->event_count;
}

int bs_flush(bs_stream_t *stream)
{
    if (bs_ended(stream))
        return 0;
    stream->core.ending++;
    return bs_push(stream, BS_MISSING, BS_MISSING);
}
