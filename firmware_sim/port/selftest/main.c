/* SPDX-License-Identifier: MIT */
/* The self-test as a program, for a machine that has printf. */
#include <stdio.h>

#include "selftest.h"

/* So that a project that compiles every file of the export keeps its own main. */
#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((weak))
#endif
int main(void)
{
    static bs_stream_t stream;
    bs_difference_t first;
    if (bs_self_test(&stream, &first)) {
        printf("self-test passed: every stage of %s equals the Python core\n", BS_METHOD);
        return 0;
    }
    printf("self-test FAILED: the first stage that differs is %s\n", first.stage);
#ifdef BS_FULL_VECTORS
    printf("after frame %d, element %d of %s is %lld and should be %lld\n", first.frame,
           first.index, first.field, first.found, first.expected);
#else
    printf("by frame %d; compile it with -DBS_FULL_VECTORS to find the value\n", first.frame);
#endif
    return 1;
}
