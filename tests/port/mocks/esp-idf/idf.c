/* The timer fires whenever the program waits on the queue, which holds one item. */
#include <string.h>

#include "../sensor.h"
#include "esp_adc/adc_oneshot.h"
#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"

static esp_timer_create_args_t ticking;
static unsigned char slot[16];
static unsigned slot_size, periods;
static int configured = -1, full;

esp_err_t esp_timer_create(const esp_timer_create_args_t *args, esp_timer_handle_t *timer)
{
    ticking = *args;
    *timer = NULL;
    return ESP_OK;
}

esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t period_us)
{
    return timer || period_us != 4000;
}

esp_err_t adc_oneshot_new_unit(const adc_oneshot_unit_init_cfg_t *config,
                               adc_oneshot_unit_handle_t *unit)
{
    *unit = NULL;
    return config->unit_id != ADC_UNIT_1;
}

esp_err_t adc_oneshot_config_channel(adc_oneshot_unit_handle_t unit, int channel,
                                     const adc_oneshot_chan_cfg_t *config)
{
    configured = channel;
    return unit || config->bitwidth != 12;
}

esp_err_t adc_oneshot_read(adc_oneshot_unit_handle_t unit, int channel, int *raw)
{
    *raw = sensor_next();
    return unit || channel != configured;
}

QueueHandle_t xQueueCreate(unsigned length, unsigned item_size)
{
    slot_size = item_size;
    return length && item_size <= sizeof slot ? slot : NULL;
}

int xQueueSend(QueueHandle_t queue, const void *item, uint32_t wait)
{
    (void)wait;
    full = !SENSOR_STALLS_AT(periods++);
    memcpy(queue, item, slot_size);
    return full;
}

int xQueueReceive(QueueHandle_t queue, void *item, uint32_t wait)
{
    (void)wait;
    for (full = 0; !full;)
        ticking.callback(ticking.arg);
    memcpy(item, queue, slot_size);
    return pdTRUE;
}

void app_main(void);

int main(void)
{
    app_main();
    return 1;
}
