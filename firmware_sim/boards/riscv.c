/* SPDX-License-Identifier: MIT */
/* A RISC-V's first instructions, instruction counter and semihosting call.
 *
 * The control registers are reached by `.insn`, since assemblers disagree on whether their
 * instructions belong to RV32IMAC.
 */
#include "bare_metal.h"

__asm__(".pushsection .vectors, \"ax\"\n"
        ".globl reset\n"
        "reset: la sp, stack_top\n"
        "la t0, 1f\n"
        ".insn i 0x73, 1, x0, t0, 0x305\n" /* csrw mtvec, t0 */
        "j board_start\n"
        ".balign 4\n"
        "1: la sp, stack_top\n"
        "j board_fault\n"
        ".popsection");

int processor_semihost(int operation, const uintptr_t *block)
{
    register int a0 __asm__("a0") = operation;
    register const uintptr_t *a1 __asm__("a1") = block;
    /* The host knows the call by these three, uncompressed and within one page. */
    __asm__ volatile(".balign 16\n.option push\n.option norvc\n"
                     "slli x0, x0, 0x1f\nebreak\nsrai x0, x0, 7\n.option pop"
                     : "+r"(a0)
                     : "r"(a1)
                     : "memory");
    return a0;
}

uint32_t board_ticks(void)
{
    uint32_t retired;
    board_callers_stack = processor_stack();
    __asm__ volatile(".insn i 0x73, 2, %0, x0, 0xB02 - 0x1000" : "=r"(retired)); /* csrr minstret */
    return retired;
}

void board_spin(uint32_t rounds)
{
    __asm__ volatile("1: addi %0, %0, -1\nbnez %0, 1b" : "+r"(rounds));
}
