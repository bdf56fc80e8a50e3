/* SPDX-License-Identifier: MIT */
/* Between bare_metal.c and the file of one kind of processor. */
#ifndef BS_BARE_METAL_H
#define BS_BARE_METAL_H

#include "board.h"

/* The processor's `reset` calls the first once there is a stack; any exception calls the second. */
void board_start(void);
void board_fault(void);

/* board_ticks() leaves the stack pointer here. */
extern uint32_t *board_callers_stack;

int processor_semihost(int operation, const uintptr_t *block);

static inline uint32_t *processor_stack(void)
{
    uint32_t *pointer;
#ifdef __riscv
    __asm__ volatile("mv %0, sp" : "=r"(pointer));
#else
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
#endif
    return pointer;
}

#endif
