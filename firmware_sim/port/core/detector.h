/* The R-peak detector.
 *
 * The threshold nominates candidates, and a trained discriminant screens each. A doubtful candidate
 * is held until a sure one follows, for at most LONGEST_WAIT; a second discriminant then settles
 * it.
 */
#ifndef BS_DETECTOR_H
#define BS_DETECTOR_H

#include "fixed.h"

/* Scores the ready peak, and queues it unless it is hopeless. */
void bs_screen_peak(bs_core_t *core, const bs_detector_model_t *model);

bool bs_settling_is_due(bs_core_t *core);

/* Accepts or drops the oldest candidate. */
void bs_settle_candidate(bs_core_t *core, const bs_detector_model_t *model);

#endif
