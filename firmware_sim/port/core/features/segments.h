/* SPDX-License-Identifier: MIT */
/* A beat's P, QRS and T waves, compared with what is usual for the patient.
 *
 * A wave is the trace at 60 Hz around the beat, scaled by the size of the dominant template.
 * Segments are compared with their offset and tilt removed.
 */
#ifndef BS_SEGMENTS_H
#define BS_SEGMENTS_H

#include "../arithmetic/fixed.h"

/* Reads points `first` to `last` of a lead's wave, relative to the level just before the QRS. They
 * saturate at WAVE_LIMIT. The present sample stands in for any that is still to come. */
void bs_sample_wave(const bs_core_t *core, int index, uint32_t at, int32_t size, int first,
                    int last, int16_t *wave);

void bs_blend_wave(int16_t *usual, const int16_t *wave, int first, int last, int32_t shift);

/* Compares from 4 to 16 points, so that the sums fit int32. */
void bs_compare_segments(const int16_t *wave, const int16_t *usual, int count, bs_comparison_t *out,
                         bool with_mismatch);

/* Points `first` to `last` of both waves. */
static BS_INLINE void bs_compare(const int16_t *wave, const int16_t *usual, int first, int last,
                                 bs_comparison_t *out)
{
    bs_compare_segments(wave + first, usual + first, last - first + 1, out, true);
}

/* The same without `mismatch`, whose roots are dear where division is in software. A job ends on
 * a whole comparison, so that the state is Python's. */
static BS_INLINE void bs_compare_sizes(const int16_t *wave, const int16_t *usual, int first,
                                       int last, bs_comparison_t *out)
{
    bs_compare_segments(wave + first, usual + first, last - first + 1, out, false);
}

#endif
