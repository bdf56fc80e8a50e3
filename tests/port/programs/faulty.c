/* The self-test of a library that flips one bit of its state: faulty OFFSET
 * STEP. */
#include <stdio.h>
#include <stdlib.h>

#include "beatstream.h"

static long offset, steps_left;

static void faulty_push(bs_stream_t *stream, int32_t first, int32_t second) {
  bs_push_counts(stream, first, second);
  if (steps_left-- == 0)
    stream->state.bytes[offset] ^= 1;
}

#define bs_push_counts faulty_push
#include "selftest/selftest.c"

int main(int count, char **arguments) {
  static bs_stream_t stream;
  bs_difference_t first;
  offset = atol(arguments[count - 2]);
  steps_left = atol(arguments[count - 1]);
  if (!bs_self_test(&stream, &first))
    printf("%s %d %d %s\n", first.stage, first.frame, first.index, first.field);
  return 0;
}
