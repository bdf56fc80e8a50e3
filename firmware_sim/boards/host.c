/* SPDX-License-Identifier: MIT */
/* board.h for a desktop, where the port runs under the sanitisers and nothing is measured. */
#include "board.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static ssize_t checked(ssize_t result)
{
    if (result < 0) {
        perror("runner");
        exit(EXIT_FAILURE);
    }
    return result;
}

int board_open(const char *name)
{
    return (int)checked(open(name, O_RDONLY));
}

int board_create(const char *name)
{
    return (int)checked(creat(name, 0666));
}

size_t board_read(int file, void *buffer, size_t size)
{
    return (size_t)checked(read(file, buffer, size));
}

void board_write(int file, const void *buffer, size_t size)
{
    for (size_t done = 0; done < size;)
        done += (size_t)checked(write(file, (const char *)buffer + done, size - done));
}

uint32_t board_ticks(void)
{
    return 0;
}

void board_spin(uint32_t rounds)
{
    (void)rounds;
}

board_memory_t board_memory(void)
{
    return (board_memory_t){0, 0, 0, 0};
}
