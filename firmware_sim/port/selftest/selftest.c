/* SPDX-License-Identifier: MIT */
#include "selftest.h"

#include <string.h>

#include "../core/machine.h"

#define AT(path) offsetof(bs_machine_t, path)

/* A wave starts, on top of what is left of those before it; the next cue comes `frames` later. */
typedef struct {
    uint8_t wave, fault;
    uint16_t frames;
} cue_t;

/* A new stream takes the first `frames` of the cues. */
typedef struct {
    int32_t rate_millihertz, frames;
} act_t;

#include "../generated/script.h"

static int64_t integer_at(const unsigned char *place, int size)
{
    union {
        int8_t byte;
        int16_t half;
        int32_t word;
        int64_t wide;
    } value;
    if (size == 2)
        return memcpy(&value, place, 2), value.half;
    if (size == 4)
        return memcpy(&value, place, 4), value.word;
    if (size == 8)
        return memcpy(&value, place, 8), value.wide;
    return memcpy(&value, place, 1), value.byte;
}

/* Each has a `judge_t` that starts as zeros, and `agrees`, to be called after every step. */
#ifdef BS_FULL_VECTORS
#include "by_vectors.h"
#else
#include "by_checksums.h"
#endif

/* What the ADC gives for frame `number`, which is `since` frames into a cue. */
static int32_t counts_of(const cue_t *cue, int since, int32_t number, int lead)
{
    if (cue->fault == SCRIPT_AT_RAIL)
        return SCRIPT_RAIL;
    if (cue->fault == SCRIPT_SECOND_LOST && lead)
        return BS_NO_SAMPLE;
    uint32_t seed = (uint32_t)(2 * number + lead);
    int32_t counts = SCRIPT_OFFSET + (int32_t)(seed * seed * SCRIPT_SCRAMBLE >> 25);
    for (; since < BS_LENGTH(waves[0]); since += (--cue)->frames) {
        if (cue->wave < BS_LENGTH(waves))
            counts += SCRIPT_UNIT * waves[cue->wave][since][lead];
        if (cue == cues)
            break;
    }
    return counts;
}

bool bs_self_test(bs_stream_t *stream, bs_difference_t *difference)
{
    const unsigned char *state = (const unsigned char *)bs_machine_of(stream);
    judge_t judge;
    memset(&judge, 0, sizeof judge);
    const act_t *end = acts + BS_LENGTH(acts);
    int step = BS_RESAMPLER ? 0 : SCRIPT_RESAMPLED_STEPS;
    for (const act_t *act = BS_RESAMPLER ? acts : end - 1; act < end; act++) {
        bs_settings_t settings = {.model = &bs_default_model,
                                  .lead_count = BS_MAX_LEADS,
                                  .rate_millihertz = act->rate_millihertz,
                                  .counts_per_volt = SCRIPT_GAIN,
                                  .adc_min = -SCRIPT_RAIL,
                                  .adc_max = SCRIPT_RAIL};
        bs_status_t status = bs_start(stream, &settings);
        if (status != BS_OK) {
            *difference = (bs_difference_t){"beatstream", "bs_start", step, 0, BS_OK, status};
            return false;
        }
        const cue_t *cue = cues;
        for (int number = 0, since = 0; number < act->frames; number++, since++) {
            if (since == cue->frames) {
                since = 0;
                bs_set_lead_off(stream, 0, (++cue)->fault == SCRIPT_FIRST_OFF);
            }
            bs_push_counts(stream, counts_of(cue, since, number, 0),
                           counts_of(cue, since, number, 1));
            if (!agrees(&judge, state, step++, false, difference))
                return false;
        }
    }
    for (int left = BS_FLUSH_FRAMES; left--;) {
        bs_flush(stream);
        if (!agrees(&judge, state, step++, !left, difference))
            return false;
    }
    return true;
}
