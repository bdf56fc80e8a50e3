/* SPDX-License-Identifier: MIT */
/* Plays a synthetic signal through the port, and compares every stage with the Python core.
 *
 * It compares checksums. To find the very value that differs, compile it with -DBS_FULL_VECTORS,
 * which takes far more flash and a second copy of the state.
 */
#ifndef BS_SELFTEST_H
#define BS_SELFTEST_H

#include "../beatstream.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const char *stage; /* the name of its source file */
    const char *field; /* its path in the state; "its checksum" without the full vectors */
    int frame; /* the call after which it was found, from 0 */
    int index; /* within the field */
    long long expected, found;
} bs_difference_t;

/* Returns whether all is equal. If not, describes the first difference: the earliest found, and
 * there in the earliest stage. It prints nothing, so it can run on the target. Start `stream` anew
 * afterwards. */
bool bs_self_test(bs_stream_t *stream, bs_difference_t *difference);

#ifdef __cplusplus
}
#endif

#endif
