/* The example's hardware on an emulated board. SysTick plays the ADC, so fast
 * that it interrupts the classifier in the middle of a beat's work. */
#include "beatstream.h"
#include "board.h"
#include "example/hardware.h"
#include "generated/synthetic_ecg.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010) /* control, reload, value */
#define TICKS_A_FRAME 12000u                      /* under 2,000 instructions */

static const size_t length = sizeof bs_signal / sizeof bs_signal[0];
static volatile size_t position;
static int beats;

void systick_interrupt(void) {
  if (position < length) {
    adc_interrupt();
    position++;
  }
}

void adc_start(void) {
  beats = board_create("beats.bin");
  SYSTICK[1] = TICKS_A_FRAME;
  SYSTICK[2] = 0;
  SYSTICK[0] |= 2;
}

int32_t adc_read(int lead) {
  int32_t sample = bs_signal[position][lead];
  return sample == BS_MISSING ? BS_NO_SAMPLE
                              : sample * (ADC_COUNTS_PER_VOLT / 200000);
}

bool wait_for_interrupt(void) {
  __asm__ volatile("wfi");
  return position < length;
}

void show_beat(uint32_t frame, char label, int confidence, bool final) {
  (void)label, (void)confidence;
  if (final)
    board_write(beats, &frame, sizeof frame);
}

void show_notice(uint32_t frame, const char *notice) {
  (void)frame, (void)notice;
}
