#include "atrial.h"

void bs_follow_atria(bs_core_t *core, const bs_atrial_model_t *model, const bs_beat_t *beat)
{
    (void)core, (void)model, (void)beat;
}
