#include "intervals.h"

void bs_follow_intervals(bs_core_t *core, const bs_interval_model_t *model, const bs_beat_t *beat)
{
    (void)core, (void)model, (void)beat;
}
