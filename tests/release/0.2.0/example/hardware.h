/* SPDX-License-Identifier: MIT */
/* What the example needs of a board. desktop.c stands in for one. */
#ifndef BS_HARDWARE_H
#define BS_HARDWARE_H

#include <stdbool.h>
#include <stdint.h>

#define ADC_RATE_MILLIHERTZ 360000
#define ADC_COUNTS_PER_VOLT 25600000
#define ADC_RAIL 8388607 /* of 24 bits */

/* Has adc_interrupt() called at that rate from now on. */
void adc_start(void);
void adc_interrupt(void);

/* The newest conversion, offset and all; BS_NO_SAMPLE if there is none. */
int32_t adc_read(int lead);

/* Sleeps until an interrupt has run. Returns false once the recording has been stopped. */
bool wait_for_interrupt(void);

/* `frame` counts from the first conversion. `confidence` is Q15. */
void show_beat(uint32_t frame, char label, int confidence, bool final);
void show_notice(uint32_t frame, const char *notice);

#endif
