/* Prints each heartbeat and rhythm that an analogue ECG amplifier, such as an AD8232 board, gives.
 * Not a medical device. Run it from a battery while it is wired to anyone. */
#include <stdio.h>

#include "esp_adc/adc_oneshot.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"

#include "beatstream.h"

#define CHANNEL ADC_CHANNEL_3 /* of ADC1 */
#define AMPLIFIER_GAIN 1100
#define FULL_SCALE_MV 3100 /* roughly, at 12 dB */
#define ADC_STEPS 4096
#define RATE_HZ 250
#define QUEUED_SAMPLES 64
#define BLOCK_SAMPLES 25 /* a tenth of a second */

typedef struct {
    uint32_t number; /* counts dropped samples too, so that each loss is seen in its place */
    int32_t counts;
} sample_t;

static adc_oneshot_unit_handle_t adc;
static QueueHandle_t samples;
static bs_stream_t stream;

/* Runs in the timer's task, which must not be kept waiting: the classifier has a task of its own.
 */
static void take_sample(void *unused)
{
    static uint32_t number;
    (void)unused;
    int counts;
    bool read = adc_oneshot_read(adc, CHANNEL, &counts) == ESP_OK;
    sample_t sample = {number++, read ? counts : BS_NO_SAMPLE};
    xQueueSend(samples, &sample, 0);
}

static void show_event(void *context, const bs_event_t *event, uint32_t position)
{
    (void)context;
    if (event->kind == BS_EVENT_FINAL)
        printf("beat %c at sample %lu\n", BS_LABELS[event->label], (unsigned long)position);
    else if (event->kind == BS_EVENT_UNUSABLE)
        printf("check the electrodes\n");
}

static void show_episode(void *context, const bs_episode_report_t *episode)
{
    (void)context;
    if (episode->kind == BS_EPISODE_AFIB || episode->kind == BS_EPISODE_VF)
        printf("%s fibrillation %s\n", episode->kind == BS_EPISODE_VF ? "ventricular" : "atrial",
               episode->ended ? "ended" : "began");
}

static void start_sampling(void)
{
    const adc_oneshot_unit_init_cfg_t unit = {.unit_id = ADC_UNIT_1};
    const adc_oneshot_chan_cfg_t channel = {.atten = ADC_ATTEN_DB_12, .bitwidth = ADC_BITWIDTH_12};
    const esp_timer_create_args_t ticking = {.callback = take_sample, .name = "ecg"};
    esp_timer_handle_t timer;
    ESP_ERROR_CHECK(adc_oneshot_new_unit(&unit, &adc));
    ESP_ERROR_CHECK(adc_oneshot_config_channel(adc, CHANNEL, &channel));
    ESP_ERROR_CHECK(esp_timer_create(&ticking, &timer));
    ESP_ERROR_CHECK(esp_timer_start_periodic(timer, 1000000 / RATE_HZ));
}

void app_main(void)
{
    const bs_settings_t settings = {.model = &bs_default_model,
                                    .lead_count = 1,
                                    .rate_millihertz = 1000 * RATE_HZ,
                                    .counts_per_volt =
                                        ADC_STEPS * AMPLIFIER_GAIN / FULL_SCALE_MV * 1000,
                                    .adc_min = 0,
                                    .adc_max = ADC_STEPS - 1,
                                    .on_event = show_event,
                                    .on_episode = show_episode};
    samples = xQueueCreate(QUEUED_SAMPLES, sizeof(sample_t));
    if (!samples || bs_start(&stream, &settings) != BS_OK) {
        printf("no memory for the queue, or beatstream refuses these settings\n");
        return;
    }
    start_sampling();
    sample_t sample;
    int32_t block[BLOCK_SAMPLES];
    size_t filled = 0;
    for (uint32_t taken = 0; xQueueReceive(samples, &sample, portMAX_DELAY) == pdTRUE;) {
        while (taken != sample.number + 1) {
            block[filled++] = taken++ == sample.number ? sample.counts : BS_NO_SAMPLE;
            if (filled == BLOCK_SAMPLES) {
                bs_push_block(&stream, block, filled);
                filled = 0;
            }
        }
    }
}
