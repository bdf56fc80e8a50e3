/* SPDX-License-Identifier: MIT */
/* Raising events. */
#ifndef BS_EVENTS_H
#define BS_EVENTS_H

#include "arithmetic/fixed.h"

/* Appends an event about the input `age` samples ago, kept within the input. */
bs_event_t *bs_raise_event(bs_core_t *core, int8_t kind, int32_t age);

#endif
