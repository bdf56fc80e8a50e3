/* The amplifier behind every mock: standard input has a line for each 4 ms, with a share of the
 * ADC's range in 4096ths. The program ends with the input. */
#include <stdio.h>
#include <stdlib.h>

/* Now and then the program is kept from its work for a period. */
#define SENSOR_STALLS_AT(period) ((period) % 500 == 250)

static inline int sensor_next(void)
{
    int counts;
    if (scanf("%d", &counts) != 1)
        exit(0);
    return counts;
}
