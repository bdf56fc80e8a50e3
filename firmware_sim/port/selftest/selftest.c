#include "selftest.h"

#include <stddef.h>

#include "../core/machine.h"

/* What `count` integers of `size` bytes, at `offset` in the state, must be after certain frames. */
typedef struct {
    const char *stage, *field;
    size_t offset;
    uint8_t size;
    bool holds; /* whether a row stands until the next, or speaks of its own frame alone */
    uint16_t first, count, rows;
    const uint16_t *frames;
    const void *values;
} golden_t;

#include "../generated/golden.h"
#include "../generated/signal.h"

static long long value_at(const void *values, int size, int index)
{
    if (size == 1)
        return ((const int8_t *)values)[index];
    if (size == 2)
        return ((const int16_t *)values)[index];
    return size == 4 ? ((const int32_t *)values)[index] : ((const int64_t *)values)[index];
}

/* The last row that is not later than `frame`, or -1. */
static int find_row(const golden_t *vector, int frame)
{
    int low = -1, high = vector->rows;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        if (vector->frames[middle] <= frame)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static bool agrees(const bs_stream_t *stream, const golden_t *vector, int frame,
                   bs_difference_t *difference)
{
    int row = find_row(vector, frame);
    if (row < 0 || (!vector->holds && vector->frames[row] != frame))
        return true;
    for (int k = 0; k < vector->count; k++) {
        int index = vector->first + k;
        long long expected = value_at(vector->values, vector->size, row * vector->count + k);
        long long found = value_at((const char *)stream + vector->offset, vector->size, index);
        if (found != expected) {
            *difference =
                (bs_difference_t){vector->stage, vector->field, frame, index, expected, found};
            return false;
        }
    }
    return true;
}

bool bs_self_test(bs_stream_t *stream, bs_difference_t *difference)
{
    bs_init(stream, 2);
    for (int frame = 0; frame < BS_LENGTH(bs_signal) + BS_FLUSH_FRAMES; frame++) {
        if (frame < BS_LENGTH(bs_signal))
            bs_push(stream, bs_signal[frame][0], bs_signal[frame][1]);
        else
            bs_flush(stream);
        for (int k = 0; k < BS_LENGTH(golden); k++)
            if (!agrees(stream, &golden[k], frame, difference))
                return false;
    }
    return true;
}
