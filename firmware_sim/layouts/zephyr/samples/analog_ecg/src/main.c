/* Prints each heartbeat and rhythm that an analogue ECG amplifier, such as an AD8232 board, gives.
 * Not a medical device. Run it from a battery while it is wired to anyone. */
#include <zephyr/drivers/adc.h>
#include <zephyr/kernel.h>

#include <beatstream.h>

#define AMPLIFIER_GAIN 1100
/* A timer's period is whole ticks, so the rate is only near 250 Hz; the library is told it exactly.
 */
#define PERIOD_TICKS DIV_ROUND_UP(CONFIG_SYS_CLOCK_TICKS_PER_SEC, 250)
#define RATE_MILLIHERTZ ((int32_t)(1000LL * CONFIG_SYS_CLOCK_TICKS_PER_SEC / PERIOD_TICKS))

static const struct adc_dt_spec adc = ADC_DT_SPEC_GET(DT_PATH(zephyr_user));
static bs_stream_t stream;
K_TIMER_DEFINE(sample_timer, NULL, NULL);

static void show_event(void *context, const bs_event_t *event, uint32_t position)
{
    (void)context;
    if (event->kind == BS_EVENT_FINAL)
        printk("beat %c at sample %lu\n", BS_LABELS[event->label], (unsigned long)position);
    else if (event->kind == BS_EVENT_UNUSABLE)
        printk("check the electrodes\n");
}

static void show_episode(void *context, const bs_episode_report_t *episode)
{
    (void)context;
    if (episode->kind == BS_EPISODE_AFIB || episode->kind == BS_EPISODE_VF)
        printk("%s fibrillation %s\n", episode->kind == BS_EPISODE_VF ? "ventricular" : "atrial",
               episode->ended ? "ended" : "began");
}

int main(void)
{
    int16_t counts;
    struct adc_sequence sequence = {.buffer = &counts, .buffer_size = sizeof counts};
    int32_t steps = 1 << adc.resolution, full_scale_mv = steps;
    if (!adc_is_ready_dt(&adc) || adc_channel_setup_dt(&adc) ||
        adc_sequence_init_dt(&adc, &sequence) || adc_raw_to_millivolts_dt(&adc, &full_scale_mv)) {
        printk("the ADC is not ready\n");
        return 0;
    }
    bs_settings_t settings = {.model = &bs_default_model,
                              .lead_count = 1,
                              .rate_millihertz = RATE_MILLIHERTZ,
                              .counts_per_volt = steps * AMPLIFIER_GAIN / full_scale_mv * 1000,
                              .adc_min = 0,
                              .adc_max = steps - 1,
                              .on_event = show_event,
                              .on_episode = show_episode};
    if (bs_start(&stream, &settings) != BS_OK) {
        printk("beatstream refuses these settings\n");
        return 0;
    }
    k_timer_start(&sample_timer, K_TICKS(PERIOD_TICKS), K_TICKS(PERIOD_TICKS));
    for (;;) {
        uint32_t periods = k_timer_status_sync(&sample_timer);
        bool failed = adc_read(adc.dev, &sequence) != 0;
        for (; periods > 1;
             periods--) /* a missed sample still counts, so that intervals stay true */
            bs_push_counts(&stream, BS_NO_SAMPLE, 0);
        bs_push_counts(&stream, failed ? BS_NO_SAMPLE : counts, 0);
    }
}
