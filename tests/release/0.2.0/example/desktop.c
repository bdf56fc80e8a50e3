/* SPDX-License-Identifier: MIT */
/* hardware.h for a desktop: an ADC that plays a synthetic ECG, and a printer. */
#include <stdio.h>

#include "../beatstream.h"
#include "../generated/synthetic_ecg.h"
#include "hardware.h"

#ifndef FRAMES_A_WAIT
#define FRAMES_A_WAIT 8 /* more than the ring holds shows an overrun */
#endif

static const size_t length = sizeof bs_signal / sizeof bs_signal[0];
static size_t position;

void adc_start(void)
{
    printf("%s on a synthetic ECG\n", BS_METHOD);
}

int32_t adc_read(int lead)
{
    int32_t sample = bs_signal[position][lead];
    int32_t offset = 300 * BS_COUNTS_PER_MV; /* an electrode's */
    if (sample == BS_MISSING)
        return BS_NO_SAMPLE;
    return (sample + offset) * (ADC_COUNTS_PER_VOLT / 1000 / BS_COUNTS_PER_MV);
}

bool wait_for_interrupt(void)
{
    for (int k = 0; k < FRAMES_A_WAIT && position < length; k++, position++)
        adc_interrupt();
    return position < length;
}

void show_beat(uint32_t frame, char label, int confidence, bool final)
{
    printf("%6lu  %c  %s  %3d%%\n", (unsigned long)frame, label, final ? "final" : "early",
           (100 * confidence + (1 << 14)) >> 15);
}

void show_notice(uint32_t frame, const char *notice)
{
    printf("%6lu  %s\n", (unsigned long)frame, notice);
}
