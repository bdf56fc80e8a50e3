/* SPDX-License-Identifier: MIT */
/* A Cortex-M's vectors, timer and semihosting call. */
#include "bare_metal.h"

extern uint32_t stack_top[];

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xE000E010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xE000E014)
#define SYSTICK_VALUE (*(volatile uint32_t *)0xE000E018)
#define SYSTICK_ON_PROCESSOR_CLOCK 5u

int processor_semihost(int operation, const uintptr_t *block)
{
    register int r0 __asm__("r0") = operation;
    register const uintptr_t *r1 __asm__("r1") = block;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

uint32_t board_ticks(void)
{
    board_callers_stack = processor_stack();
    return ~SYSTICK_VALUE;
}

void board_spin(uint32_t rounds)
{
    __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
}

void reset(void)
{
    SYSTICK_RELOAD = BOARD_TICK_MASK;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = SYSTICK_ON_PROCESSOR_CLOCK;
    board_start();
}

static void fault(void)
{
    board_fault();
}

void systick_interrupt(void) __attribute__((weak, alias("fault")));

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[15])(void);
} vectors = {stack_top, {reset, fault, fault, [14] = systick_interrupt}};
