/* Stands in for Zephyr's ADC driver. */
#pragma once
#include <stdbool.h>

#include "../kernel.h"

struct device;
struct adc_dt_spec {
    const struct device *dev;
    uint8_t resolution;
};
struct adc_sequence {
    void *buffer;
    size_t buffer_size;
    uint8_t resolution;
};
#define ADC_DT_SPEC_GET(node)                                                                      \
    {                                                                                              \
        NULL, 12                                                                                   \
    }

static inline bool adc_is_ready_dt(const struct adc_dt_spec *spec) { return spec != NULL; }
static inline int adc_channel_setup_dt(const struct adc_dt_spec *spec) { return spec == NULL; }

static inline int adc_sequence_init_dt(const struct adc_dt_spec *spec,
                                       struct adc_sequence *sequence)
{
    sequence->resolution = spec->resolution;
    return 0;
}

static inline int adc_raw_to_millivolts_dt(const struct adc_dt_spec *spec, int32_t *value)
{
    *value = *value * 3600 >> spec->resolution;
    return 0;
}

static inline int adc_read(const struct device *device, const struct adc_sequence *sequence)
{
    (void)device;
    *(int16_t *)sequence->buffer = (int16_t)mock_counts;
    return sequence->resolution != 12 || sequence->buffer_size < 2;
}
