/* A recorder's firmware: the ADC's interrupt fills a ring, and the main loop classifies from it. */
#include "../beatstream.h"
#include "hardware.h"
#include "ring.h"

static ring_t ring;
static bs_stream_t stream;
static uint32_t converted; /* belongs to the interrupt */
static uint32_t taken; /* belongs to the main loop */

void adc_interrupt(void)
{
    ring_put(&ring, (frame_t){converted++, {adc_read(0), adc_read(1)}});
}

/* Shows the events of one call, and counts its frame. */
static void report(int count)
{
    for (const bs_event_t *event = bs_events(&stream); count--; event++) {
        uint32_t frame = taken - (uint32_t)event->age;
        if (event->kind == BS_EVENT_EARLY || event->kind == BS_EVENT_FINAL)
            show_beat(frame, BS_LABELS[event->label], event->confidence,
                      event->kind == BS_EVENT_FINAL);
        else if (event->kind == BS_EVENT_PAUSE)
            show_notice(frame, "pause");
        else
            show_notice(frame, event->kind == BS_EVENT_USABLE ? "usable" : "unusable");
    }
    taken++;
}

static void empty_ring(void)
{
    for (frame_t frame; ring_take(&ring, &frame);) {
        if (taken != frame.number)
            show_notice(taken, "overrun");
        while (taken != frame.number) /* lost frames still count, so positions stay true */
            report(bs_push(&stream, BS_MISSING, BS_MISSING));
        report(bs_push(&stream, frame.leads[0], frame.leads[1]));
    }
}

int main(void)
{
    if (bs_init(&stream, 2) != BS_OK)
        return 1;
    adc_start();
    while (wait_for_interrupt())
        empty_ring();
    empty_ring();
    while (!bs_ended(&stream))
        report(bs_flush(&stream));
    return 0;
}
