/* Plays the golden signal through the port, and compares every stage with the Python core. */
#ifndef BS_SELFTEST_H
#define BS_SELFTEST_H

#include "../beatstream.h"

typedef struct {
    const char *stage; /* the name of its source file */
    const char *field; /* of bs_stream_t */
    int frame, index;
    long long expected, found;
} bs_difference_t;

/* Returns whether all is equal. If not, describes the first value that differs: in the earliest
 * frame, and there in the earliest stage. Needs no libc, so it can run on the target. */
bool bs_self_test(bs_stream_t *stream, bs_difference_t *difference);

#endif
