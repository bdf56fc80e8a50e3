/* SPDX-License-Identifier: MIT */
#include "clean_history.h"

#include "filters.h"
#include "medians.h"

void bs_level_leads(const bs_core_t *core, bs_levelled_t *leads)
{
    for (int index = 0; index < BS_LEADS(core); index++) {
        bs_levelled_t *lead = &leads[index];
        int32_t sum = bs_low_pass(&lead->smoother, core->now, bs_i16(core->leads[index].held));
        int16_t smooth = BS_SATURATE((sum * BS_UNIT_GAIN + (1 << 14)) >> 15, 1 << 15);
        lead->history[(core->now - BS_LEVELLED_DELAY) % BS_HISTORY] =
            bs_remove_baseline(&lead->medians, smooth);
    }
}

void bs_copy_window(const int16_t *history, uint32_t length, uint32_t start, int count,
                    int16_t *out)
{
    for (int k = 0; k < count; k++)
        out[k] = history[bs_after(start, k) & (length - 1)];
}
