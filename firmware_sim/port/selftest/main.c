/* The self-test as a program, for a machine that has printf. */
#include <stdio.h>

#include "selftest.h"

int main(void)
{
    static bs_stream_t stream;
    bs_difference_t first;
    if (bs_self_test(&stream, &first)) {
        printf("self-test passed: every stage of %s equals the golden vectors\n", BS_METHOD);
        return 0;
    }
    printf("self-test FAILED: the first stage that differs is %s\n", first.stage);
    printf("after frame %d, element %d of %s is %lld and should be %lld\n", first.frame,
           first.index, first.field, first.found, first.expected);
    return 1;
}
