/* What the example needs of a board. desktop.c stands in for one. */
#ifndef BS_HARDWARE_H
#define BS_HARDWARE_H

#include <stdbool.h>
#include <stdint.h>

/* Has adc_interrupt() called BS_RATE times a second from now on. */
void adc_start(void);
void adc_interrupt(void);

/* The newest conversion, at BS_COUNTS_PER_MV counts a millivolt; BS_MISSING if the lead is off. */
int16_t adc_read(int lead);

/* Sleeps until an interrupt has run. Returns false once the recording has been stopped. */
bool wait_for_interrupt(void);

/* `frame` counts from the first conversion. `confidence` is Q15. */
void show_beat(uint32_t frame, char label, int confidence, bool final);
void show_notice(uint32_t frame, const char *notice);

#endif
