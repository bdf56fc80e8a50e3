/* SPDX-License-Identifier: MIT */
#include "events.h"

BS_SMALL bs_event_t *bs_raise_event(bs_core_t *core, int8_t kind, int32_t age)
{
    BS_ASSERT(core->event_count < BS_MAX_EVENTS);
    bs_event_t *event = &core->events[core->event_count++];
    event->kind = kind;
    event->age = bs_max(core->seen == INT16_MAX ? age : bs_min(age, core->seen - 1), core->ending);
    event->previous_rr = 0;
    event->confidence = 0;
    event->label = 0;
    event->symbol = 0;
    return event;
}
