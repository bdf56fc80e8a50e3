/* SPDX-License-Identifier: MIT */
/* What the runner needs of the machine it runs on: files, a timer and its memory's extent. */
#ifndef BS_BOARD_H
#define BS_BOARD_H

#include <stddef.h>
#include <stdint.h>

/* These end the program if they fail. Names are relative to the host's working folder. */
int board_open(const char *name);
int board_create(const char *name);
size_t board_read(int file, void *buffer, size_t size);
void board_write(int file, const void *buffer, size_t size);

/* Counts up, and wraps at BOARD_TICK_MASK. */
uint32_t board_ticks(void);
#define BOARD_TICK_MASK 0xFFFFFFu

/* Takes two instructions a round. */
void board_spin(uint32_t rounds);

typedef struct {
    uint32_t code, constants; /* flash of all but the runner and the board's own code */
    uint32_t variables; /* RAM of the same */
    uint32_t stack; /* the most that was used below the caller of board_ticks() */
} board_memory_t;

board_memory_t board_memory(void);

#endif
