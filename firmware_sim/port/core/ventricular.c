#include "ventricular.h"

void bs_sample_ventricles(bs_core_t *core)
{
    (void)core;
}

bool bs_judge_ventricles(bs_core_t *core, const bs_ventricular_model_t *model)
{
    (void)core, (void)model;
    return false;
}
