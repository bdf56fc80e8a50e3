/* beatstream: finds and labels heartbeats in one or two leads of ECG. Not a medical device.
 *
 * The caller owns the state, and nothing else is written. Calls on one stream must not overlap.
 */
#ifndef BS_BEATSTREAM_H
#define BS_BEATSTREAM_H

#include <stdbool.h>
#include <stdint.h>

#include "generated/constants.h"
#include "generated/structs.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    bs_core_t core;
    bs_state_t state;
} bs_stream_t;

typedef enum { BS_OK, BS_BAD_LEAD_COUNT } bs_status_t;

/* Starts a stream of 1 or 2 leads. */
bs_status_t bs_init(bs_stream_t *stream, int lead_count);

/* Takes one frame, BS_RATE times a second: BS_COUNTS_PER_MV counts a millivolt, or BS_MISSING for a
 * lost sample. With one lead, `second` is ignored. Returns the number of events, which are at the
 * start of bs_events() until the next call. */
int bs_push(bs_stream_t *stream, int16_t first, int16_t second);

/* Takes the place of bs_push once the input has ended: repeat it until bs_ended(), to have every
 * beat labelled. Each call does one frame's work, and counts as a frame in the events' ages. */
int bs_flush(bs_stream_t *stream);

static inline bool bs_ended(const bs_stream_t *stream)
{
    return stream->core.ending >= BS_FLUSH_FRAMES;
}

/* An event is about the frame `age` calls before the one that raised it. Its `kind` is:
 *
 *   BS_EVENT_EARLY, BS_EVENT_FINAL      a beat, told twice; BS_LABELS[label] is its class
 *   BS_EVENT_UNUSABLE, BS_EVENT_USABLE  the ends of a stretch in which beats cannot be found
 *   BS_EVENT_PAUSE                      no beat for 3 s since that frame, in readable signal
 */
static inline const bs_event_t *bs_events(const bs_stream_t *stream)
{
    return stream->core.events;
}

#ifdef __cplusplus
}
#endif

#endif
