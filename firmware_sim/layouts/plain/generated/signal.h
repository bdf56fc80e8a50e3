/* The name by which earlier programs include synthetic_ecg.h. Where this folder is on the include
 * path, it also passes on to the C library's header of the same name. */
#if defined(__GNUC__) && defined(__has_include_next)
#pragma GCC system_header
#if __has_include_next(<signal.h>)
#include_next <signal.h>
#endif
#endif

#include "synthetic_ecg.h"
