/* A method's set of linear discriminants, which all read the same feature vector. */
#ifndef BS_LINEAR_H
#define BS_LINEAR_H

#include "fixed.h"

/* Saturates `core->features`, and leaves one discriminant's scores in `core->scores`. */
void bs_score_features(bs_core_t *core, const bs_parameters_t *model, int which);

#endif
