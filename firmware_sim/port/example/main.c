/* SPDX-License-Identifier: MIT */
/* A recorder's firmware: the ADC's interrupt fills a ring, and the main loop classifies from it
 * in blocks. With DMA, push each half of its buffer in the ring's place. */
#include "../beatstream.h"
#include "hardware.h"
#include "ring.h"

#define BLOCK_FRAMES 36

static ring_t ring;
static bs_stream_t stream;
static uint32_t converted; /* belongs to the interrupt */
static uint32_t taken; /* belongs to the main loop, as does the block */
static int32_t block[BLOCK_FRAMES * BS_MAX_LEADS];
static size_t filled;

void adc_interrupt(void)
{
    ring_put(&ring, (frame_t){converted++, {adc_read(0), adc_read(1)}});
}

static void on_event(void *context, const bs_event_t *event, uint32_t position)
{
    (void)context;
    if (event->kind == BS_EVENT_EARLY || event->kind == BS_EVENT_FINAL)
        show_beat(position, BS_LABELS[event->label], event->confidence,
                  event->kind == BS_EVENT_FINAL);
    else if (event->kind == BS_EVENT_PAUSE)
        show_notice(position, "pause");
    else
        show_notice(position, event->kind == BS_EVENT_USABLE ? "usable" : "unusable");
}

static void on_episode(void *context, const bs_episode_report_t *episode)
{
    (void)context;
    uint32_t position = episode->ended ? episode->end : episode->start;
    if (episode->kind == BS_EPISODE_VF)
        show_notice(position, episode->ended ? "VF ends" : "VF begins");
    else if (episode->kind == BS_EPISODE_AFIB)
        show_notice(position, episode->ended ? "AF ends" : "AF begins");
}

static void take(int32_t first, int32_t second)
{
    block[filled * BS_MAX_LEADS] = first;
    if (BS_MAX_LEADS == 2)
        block[filled * BS_MAX_LEADS + 1] = second;
    taken++;
    if (++filled == BLOCK_FRAMES) {
        bs_push_block(&stream, block, filled);
        filled = 0;
    }
}

static void empty_ring(void)
{
    for (frame_t frame; ring_take(&ring, &frame);) {
        if (taken != frame.number)
            show_notice(taken, "overrun");
        while (taken != frame.number) /* lost frames still count, so positions stay true */
            take(BS_NO_SAMPLE, BS_NO_SAMPLE);
        take(frame.leads[0], frame.leads[1]);
    }
}

/* Weak, so that a project that compiles every file keeps its own main. */
#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((weak))
#endif
int main(void)
{
    const bs_settings_t settings = {
        .model = &bs_default_model,
        .lead_count = BS_MAX_LEADS,
        .rate_millihertz = ADC_RATE_MILLIHERTZ,
        .counts_per_volt = ADC_COUNTS_PER_VOLT,
        .adc_min = -ADC_RAIL - 1,
        .adc_max = ADC_RAIL,
        .on_event = on_event,
        .on_episode = on_episode,
    };
    if (bs_start(&stream, &settings) != BS_OK)
        return 1;
    adc_start();
    while (wait_for_interrupt())
        empty_ring();
    empty_ring();
    bs_push_block(&stream, block, filled);
    while (!bs_ended(&stream))
        bs_flush(&stream);
    return 0;
}
