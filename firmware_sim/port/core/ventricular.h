/* Ventricular fibrillation, flutter and tachycardia, from the signal and not from beats. */
#ifndef BS_VENTRICULAR_H
#define BS_VENTRICULAR_H

#include "fixed.h"

/* Runs on every tick. */
void bs_sample_ventricles(bs_core_t *core);

/* Offered idle frames, to keep `vf`, `vt` and `muted` up to date. True if it took one. */
bool bs_judge_ventricles(bs_core_t *core, const bs_ventricular_model_t *model);

#endif
