/* The self-test with no printf: its verdict is the exit status. */
#include "selftest/selftest.h"

int main(void)
{
    static bs_stream_t stream;
    bs_difference_t difference;
    return bs_self_test(&stream, &difference) ? 0 : 1;
}
