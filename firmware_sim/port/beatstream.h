/* SPDX-License-Identifier: MIT */
/* beatstream: finds and labels heartbeats and rhythms in one or two leads of ECG.
 * A research and engineering tool, not a medical device.
 *
 * The caller owns the state, and nothing else is written. Calls on one stream must not overlap.
 *
 * generated/choices.h has three compile-time choices, to be edited there or given by -D:
 *
 *   BS_MAX_LEADS  2, or 1 to save the memory of the second lead
 *   BS_RHYTHMS    1, or 0 to leave out fibrillation, episodes and the heart rate
 *   BS_RESAMPLER  1, or 0 to leave it out and take 360 Hz only, still at any gain and offset
 *
 * It also has BS_METHOD, the method's name, and BS_MEASURE_DELAY, the frames from an R peak until
 * the method measures the beat.
 */
#ifndef BS_BEATSTREAM_H
#define BS_BEATSTREAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "generated/choices.h"

#if defined(__INT_MAX__) && __INT_MAX__ < 2147483647
#error "beatstream needs a 32-bit int, as on Arm, ESP32 or RISC-V; an AVR or MSP430 has 16"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define BS_VERSION 0x000300 /* 0xMMmmpp: major, minor and patch */

/* A caller and a library that were compiled for streams of different sizes do not link. */
#if BS_MAX_LEADS == 1 && BS_RHYTHMS
#define bs_start bs_start_one_lead
#define bs_init bs_init_one_lead
#elif BS_MAX_LEADS == 1
#define bs_start bs_start_one_lead_no_rhythms
#define bs_init bs_init_one_lead_no_rhythms
#elif !BS_RHYTHMS
#define bs_start bs_start_no_rhythms
#define bs_init bs_init_no_rhythms
#endif

/* ---- What a stream reports ---- */

#define BS_EVENT_EARLY 0 /* a beat, with its first label */
#define BS_EVENT_FINAL 1 /* the same beat again, within 2.5 s, with its last */
#define BS_EVENT_UNUSABLE 2 /* the start of a stretch in which beats cannot be found */
#define BS_EVENT_USABLE 3 /* its end */
#define BS_EVENT_PAUSE 4 /* no beat for 3 s since then, in readable signal */

#define BS_LABELS "NSVFQ" /* normal, supraventricular, ventricular, fusion, cannot tell */
#define BS_LABEL_N 0
#define BS_LABEL_S 1
#define BS_LABEL_V 2
#define BS_LABEL_F 3
#define BS_LABEL_Q 4

/* All but `age` and `kind` are 0 unless the event is a beat. */
typedef struct {
    int32_t age; /* the caller's frames from what it is about to the latest frame pushed */
    int32_t previous_rr; /* 1/BS_RATE s since the beat before; 0 if that is not known */
    int16_t confidence; /* Q15: 32,767 is certain */
    int8_t kind; /* a BS_EVENT_ */
    int8_t label; /* a BS_LABEL_, and an index into BS_LABELS */
    int8_t symbol; /* a finer WFDB beat code, such as 'L', if the method has one; else 0 */
} bs_event_t;

/* Where two overlap, the one listed first names the rhythm. */
typedef enum {
    BS_EPISODE_NONE = -1,
    BS_EPISODE_VF, /* ventricular flutter or fibrillation */
    BS_EPISODE_V_RUN,
    BS_EPISODE_UNUSABLE,
    BS_EPISODE_PAUSE,
    BS_EPISODE_V_COUPLET,
    BS_EPISODE_AFIB, /* atrial fibrillation */
    BS_EPISODE_S_RUN,
    BS_EPISODE_BIGEMINY,
    BS_EPISODE_TRIGEMINY,
    BS_EPISODE_IRREGULAR,
    BS_EPISODE_TACHYCARDIA,
    BS_EPISODE_BRADYCARDIA
} bs_episode_kind_t;

/* An episode is reported when it begins and again, with the same `start`, when it has ended. */
typedef struct {
    uint32_t start; /* a position: the caller's frames count from 0, and wrap at 2^32 */
    uint32_t end; /* a position, if `ended`; else 0 */
    int32_t beats; /* so far; 0 for a kind that beats do not define */
    int8_t kind; /* a bs_episode_kind_t */
    bool ended; /* false in the report of its beginning */
} bs_episode_report_t;

/* Called from within a push or flush, in order, and must not push, flush or start the stream. What
 * they are pointed to lasts until they return. `position` is that of the R peak or the change. */
typedef void bs_event_handler_t(void *context, const bs_event_t *event, uint32_t position);
typedef void bs_episode_handler_t(void *context, const bs_episode_report_t *episode);

/* ---- Starting ---- */

/* Trained weights: constant data without pointers, which any number of streams may share. */
typedef struct bs_model bs_model_t;
extern const bs_model_t bs_default_model; /* the one that was exported */

/* Fields that are left 0 are not in use, but the first four are needed. */
typedef struct {
    const bs_model_t *model; /* must outlast the stream */
    int32_t lead_count; /* 1 to BS_MAX_LEADS */
    int32_t rate_millihertz; /* 100,000 to 2,000,000: 250 Hz is 250,000 */
    int32_t counts_per_volt; /* at the electrodes, 4,000 to 250,000,000: 200 a mV is 200,000 */
    int32_t adc_min, adc_max; /* the ADC's rails; a sample at or beyond one is missing */
    bs_event_handler_t *on_event; /* is given every event */
    bs_episode_handler_t *on_episode; /* is given every episode's reports */
    void *context; /* is handed to both */
} bs_settings_t;

typedef enum {
    BS_OK,
    BS_BAD_LEAD_COUNT,
    BS_BAD_RATE, /* out of range; without BS_RESAMPLER, any but 360,000 */
    BS_BAD_GAIN,
    BS_BAD_LIMITS, /* no count lies between adc_min and adc_max */
    BS_BAD_MODEL /* none, or one for another method, version or choice of rhythms */
} bs_status_t;

/* All of a stream's memory. Its fields are the library's alone. It may be copied between calls. */
typedef struct {
    union {
        unsigned char bytes[BS_STATE_BYTES];
        int64_t alignment;
    } state; /* of every stage */
    const bs_model_t *model; /* from the settings, as are the next three */
    bs_event_handler_t *on_event;
    bs_episode_handler_t *on_episode;
    void *context;
} bs_stream_t;

/* Starts a stream afresh. `settings` need not outlast the call. A refusal changes nothing. */
bs_status_t bs_start(bs_stream_t *stream, const bs_settings_t *settings);

/* ---- Running ---- */

#define BS_NO_SAMPLE INT32_MIN /* in the place of a count that was lost */

/* Takes one frame of the ADC's counts, offset and all. With one lead, `second` is ignored. */
void bs_push_counts(bs_stream_t *stream, int32_t first, int32_t second);

/* The same for `frames` frames of `lead_count` counts each, such as half of a DMA buffer. Reports
 * go to the handlers as they arise, so a block of any length loses none. It is quicker than single
 * frames at 360 Hz, with BS_MAX_LEADS leads and the default method, and most so in multiples of 3.
 */
void bs_push_block(bs_stream_t *stream, const int32_t *counts, size_t frames);

/* While lead 0 or 1 is off, the counts pushed for it are taken as missing. */
void bs_set_lead_off(bs_stream_t *stream, int lead, bool off);

/* Takes the place of the pushes once the input has ended: repeat it until bs_ended(), to have every
 * beat labelled and every episode ended. Each call does the work of one push. For a stream of
 * bs_init it returns as bs_push. */
int bs_flush(bs_stream_t *stream);
bool bs_ended(const bs_stream_t *stream);

/* A lead's quality now, from 0, when beats are no larger than the noise, to 100. */
int bs_quality(const bs_stream_t *stream, int lead);

#if BS_RHYTHMS
/* The kind of the episode that lasts now, or BS_EPISODE_NONE. */
bs_episode_kind_t bs_rhythm(const bs_stream_t *stream);

/* Beats a minute now; 0 when that is not known. */
int bs_heart_rate(const bs_stream_t *stream);
#endif

/* ---- Without the front end or handlers, for samples that are already as the core takes them ----
 */

#define BS_RATE 360
#define BS_COUNTS_PER_MV 200
#define BS_MISSING (-32768)

/* Starts a stream of that rate and gain, with the default model. */
bs_status_t bs_init(bs_stream_t *stream, int lead_count);

/* Takes one frame of such a stream, with BS_MISSING for a lost sample. Returns the number of
 * events, which are at the start of bs_events() until the next call. In their ages, a call of
 * bs_flush counts as a frame. Such a stream has no handlers, so blocks need bs_start. */
int bs_push(bs_stream_t *stream, int16_t first, int16_t second);
const bs_event_t *bs_events(const bs_stream_t *stream);

#ifdef __cplusplus
}
#endif

#endif
