/* SPDX-License-Identifier: MIT */
/* A part of selftest.c: the small judge.
 *
 * Each stage has a 32-bit sum. What a call reports goes into it after every step, and the rest of
 * the stage's state at each check. A check compares the sums' top bytes, and the last all 32 bits.
 * The scratch space belongs to a different stage from job to job, so each stage's first jobs are
 * glimpsed on their own. The sums start afresh with the last act, which needs no resampler.
 */

/* `count` integers of `size` bytes, which go into the sum of summed_stages[sum]. */
typedef struct {
    uint16_t offset, count;
    uint8_t size, sum;
} run_t;

/* Of core.features, or of core.scores if `stage` has OF_SCORES added. */
typedef struct {
    uint16_t step;
    uint8_t stage, first, count, top_byte;
} glimpse_t;

#include "../generated/checksums.h"

#define SUMS BS_LENGTH(summed_stages)

typedef struct {
    uint32_t sums[SUMS];
    int checks, glimpses;
    const glimpse_t *wrong; /* the first since the last check */
    uint32_t found; /* in its place */
} judge_t;

static uint32_t add(uint32_t sum, const unsigned char *place, int size, int count)
{
    for (; count--; place += size) {
        uint64_t value = (uint64_t)integer_at(place, size);
        uint32_t high = size == 8 ? (uint32_t)(value >> 32) : 0;
        sum = (sum + (uint32_t)value + 3 * high) * MULTIPLIER;
    }
    return sum;
}

static void take_glimpses(judge_t *judge, const unsigned char *state, int step)
{
    while (glimpses[judge->glimpses].step < step)
        judge->glimpses++;
    for (; glimpses[judge->glimpses].step == step; judge->glimpses++) {
        const glimpse_t *glimpse = &glimpses[judge->glimpses];
        bool of_scores = glimpse->stage >= OF_SCORES;
        const unsigned char *field = state + (of_scores ? AT(core.scores) : AT(core.features));
        int size = of_scores ? 4 : 2;
        uint32_t found = add(0, field + glimpse->first * size, size, glimpse->count) >> 24;
        if (found != glimpse->top_byte && !judge->wrong) {
            judge->wrong = glimpse;
            judge->found = found;
        }
    }
}

static bool agrees(judge_t *judge, const unsigned char *state, int step, bool last,
                   bs_difference_t *difference)
{
    bool checking =
        last || (step + 1) % (step < CHECKS_CLOSE_STEPS ? CHECKS_CLOSE : CHECKS_APART) == 0;
    if (step == SCRIPT_RESAMPLED_STEPS) {
        memset(judge->sums, 0, sizeof judge->sums);
        judge->checks = SCRIPT_RESAMPLED_STEPS / CHECKS_CLOSE;
    }
    for (const run_t *run = runs; run < runs + (checking ? BS_LENGTH(runs) : FLEETING_RUNS); run++)
        judge->sums[run->sum] =
            add(judge->sums[run->sum], state + run->offset, run->size, run->count);
    take_glimpses(judge, state, step);
    if (!checking)
        return true;
    int stage = judge->wrong ? judge->wrong->stage % OF_SCORES : BS_LENGTH(stages);
    for (int k = 0; k < SUMS && summed_stages[k] <= stage; k++) {
        uint32_t expected = last ? last_sums[k] : top_bytes[judge->checks * SUMS + k];
        uint32_t found = judge->sums[k] >> (last ? 0 : 24);
        if (found != expected) {
            *difference = (bs_difference_t){
                stages[summed_stages[k]], "its checksum", step, 0, expected, found};
            return false;
        }
    }
    if (judge->wrong)
        *difference =
            (bs_difference_t){stages[stage],          "its checksum", judge->wrong->step, 0,
                              judge->wrong->top_byte, judge->found};
    judge->checks++;
    return !judge->wrong;
}
