/* Stands in for Zephyr's kernel. */
#pragma once
#include <stdint.h>

#include "../../sensor.h"

#define CONFIG_SYS_CLOCK_TICKS_PER_SEC 10000
#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define printk printf

typedef struct {
    int64_t ticks;
} k_timeout_t;
#define K_TICKS(t) ((k_timeout_t){t})

struct k_timer {
    unsigned long periods;
};
#define K_TIMER_DEFINE(name, expiry, stop) struct k_timer name

static int mock_counts;

static inline void k_timer_start(struct k_timer *timer, k_timeout_t duration, k_timeout_t period)
{
    (void)timer, (void)duration;
    if (period.ticks != 40)
        exit(1);
}

static inline uint32_t k_timer_status_sync(struct k_timer *timer)
{
    uint32_t expired = 0;
    do {
        mock_counts = sensor_next();
        expired++;
    } while (SENSOR_STALLS_AT(timer->periods++));
    return expired;
}
