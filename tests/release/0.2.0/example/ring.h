/* SPDX-License-Identifier: MIT */
/* A ring buffer of frames for one producer, an interrupt, and one consumer, the main loop.
 *
 * Each index has one writer, and is written after the slot that it hands over. On a single core,
 * `volatile` keeps that order and no lock is needed. Between two cores, add memory barriers.
 */
#ifndef BS_RING_H
#define BS_RING_H

#include <stdbool.h>
#include <stdint.h>

#define RING_FRAMES 64u /* a power of two */

typedef struct {
    uint32_t number; /* counts dropped frames too, so that the consumer sees each loss in place */
    int32_t leads[2];
} frame_t;

typedef struct {
    volatile uint32_t written, read;
    volatile frame_t slots[RING_FRAMES];
} ring_t;

/* Drops the frame if the ring is full. */
static inline void ring_put(ring_t *ring, frame_t frame)
{
    uint32_t written = ring->written;
    if (written - ring->read == RING_FRAMES)
        return;
    ring->slots[written % RING_FRAMES] = frame;
    ring->written = written + 1;
}

static inline bool ring_take(ring_t *ring, frame_t *frame)
{
    uint32_t read = ring->read;
    if (read == ring->written)
        return false;
    *frame = ring->slots[read % RING_FRAMES];
    ring->read = read + 1;
    return true;
}

#endif
