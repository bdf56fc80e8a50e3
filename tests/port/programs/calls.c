/* What the tests of the library need to reach it through ctypes. */
#include "beatstream.h"

const size_t stream_bytes = sizeof(bs_stream_t);
const int version = BS_VERSION;
