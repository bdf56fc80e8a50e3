/* SPDX-License-Identifier: MIT */
/* A part of selftest.c: the judge that compares every integer of the state after every step.
 *
 * Number the integers of `fields` from 1. For each step, `changes` has a pair of numbers for each
 * integer that changed, and then a 0. The first says how many places further on the integer lies.
 * The second is twice its rise, or twice its fall less one; the integer wraps. A number takes seven
 * bits a byte, lowest first, with the top bit set on all its bytes but the last.
 */
#if BS_MAX_LEADS != 2 || !BS_RHYTHMS || !BS_RESAMPLER
#error "the full vectors are for BS_MAX_LEADS 2, BS_RHYTHMS 1 and BS_RESAMPLER 1"
#endif

#define SCRATCH 254 /* and 255: in the place of a stage, for a field that all jobs share */

/* `count` integers of `size` bytes, from element `first` of the field on. */
typedef struct {
    const char *path;
    size_t offset;
    uint16_t first, count;
    uint8_t size, stage;
} field_t;

/* The stages that wrote the two shared fields in a step. */
typedef struct {
    int step;
    uint8_t stages[2];
} job_t;

#include "../generated/golden.h"

typedef struct {
    unsigned char expected[sizeof(bs_machine_t)];
    size_t read;
    int jobs;
} judge_t;

static uint64_t next_number(judge_t *judge)
{
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        uint8_t byte = changes[judge->read++];
        number |= (uint64_t)(byte & 127) << shift;
        if (byte < 128)
            return number;
    }
}

static void add_to(unsigned char *place, int size, uint64_t amount)
{
    uint64_t wide = (uint64_t)integer_at(place, size) + amount;
    uint32_t word = (uint32_t)wide;
    uint16_t half = (uint16_t)wide;
    if (size == 8)
        memcpy(place, &wide, 8);
    else if (size == 4)
        memcpy(place, &word, 4);
    else if (size == 2)
        memcpy(place, &half, 2);
    else
        *place = (unsigned char)wide;
}

static void apply_changes(judge_t *judge)
{
    const field_t *field = fields;
    for (int index = -1, stride; (stride = (int)next_number(judge)) != 0;) {
        for (index += stride; index >= field->count; field++)
            index -= field->count;
        uint64_t change = next_number(judge);
        add_to(judge->expected + field->offset + index * field->size, field->size,
               change & 1 ? ~(change >> 1) : change >> 1);
    }
}

static bool agrees(judge_t *judge, const unsigned char *state, int step, bool last,
                   bs_difference_t *difference)
{
    (void)last;
    apply_changes(judge);
    if (jobs[judge->jobs + 1].step == step)
        judge->jobs++;
    if (!memcmp(state, judge->expected, sizeof judge->expected))
        return true;
    int earliest = BS_LENGTH(stages); /* it stays so if only padding differs */
    for (const field_t *field = fields; field < fields + BS_LENGTH(fields); field++) {
        int stage = field->stage;
        if (stage >= SCRATCH)
            stage = jobs[judge->jobs].stages[stage - SCRATCH];
        for (int k = 0; k < field->count && stage < earliest; k++) {
            size_t offset = field->offset + (size_t)(k * field->size);
            long long expected = integer_at(judge->expected + offset, field->size);
            long long found = integer_at(state + offset, field->size);
            if (found != expected) {
                *difference = (bs_difference_t){stages[stage],    field->path, step,
                                                field->first + k, expected,    found};
                earliest = stage;
            }
        }
    }
    return earliest == BS_LENGTH(stages);
}
