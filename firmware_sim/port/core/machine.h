/* SPDX-License-Identifier: MIT */
/* What a bs_stream_t holds. For the library, and for programs that test it. */
#ifndef BS_MACHINE_H
#define BS_MACHINE_H

#include "conditioning/offsets.h"

typedef struct {
    bs_front_end_t front_end;
    bs_core_t core;
    bs_state_t state; /* the method's own */
} bs_machine_t;

typedef char bs_machine_fits_a_stream[sizeof(bs_machine_t) <= BS_STATE_BYTES ? 1 : -1];

/* The stream's bytes are only ever read and written as this type, or copied whole. */
static BS_INLINE bs_machine_t *bs_machine(bs_stream_t *stream)
{
    return (void *)stream->state.bytes;
}

static BS_INLINE const bs_machine_t *bs_machine_of(const bs_stream_t *stream)
{
    return (const void *)stream->state.bytes;
}

static BS_INLINE bs_stream_t *bs_stream_of(bs_core_t *core)
{
    return (void *)((unsigned char *)core - offsetof(bs_machine_t, core));
}

/* The caller's frames so far. At the core's rate its clock counts them, which saves the work. */
static inline uint32_t bs_frames_taken(const bs_machine_t *machine)
{
    if (bs_resamples(&machine->front_end))
        return machine->front_end.taken;
    return bs_after(machine->core.now, -machine->core.ending);
}

#endif
