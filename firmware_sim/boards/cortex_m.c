/* Start-up and board.h for an emulated Cortex-M, with the host's files reached by semihosting. */
#include "board.h"

/* From sections.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
extern const char port_code_bytes[], port_constant_bytes[], port_variable_bytes[];

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xE000E010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xE000E014)
#define SYSTICK_VALUE (*(volatile uint32_t *)0xE000E018)
#define SYSTICK_ON_PROCESSOR_CLOCK 5u
#define UNTOUCHED 0xA55AC33Cu

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026 };
enum { STATUS_FILE_ERROR = 74, STATUS_FAULT = 70 };

static uint32_t *callers_stack;

static int semihost(int operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t block[] = {first, second, third};
    register int r0 __asm__("r0") = operation;
    register const uintptr_t *r1 __asm__("r1") = block;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void leave(int status)
{
    for (;;)
        semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, (uintptr_t)status, 0);
}

static int open_as(const char *name, uintptr_t mode)
{
    size_t length = 0;
    while (name[length])
        length++;
    int file = semihost(SYS_OPEN, (uintptr_t)name, mode, length);
    if (file < 0)
        leave(STATUS_FILE_ERROR);
    return file;
}

int board_open(const char *name)
{
    return open_as(name, READ_BINARY);
}

int board_create(const char *name)
{
    return open_as(name, WRITE_BINARY);
}

size_t board_read(int file, void *buffer, size_t size)
{
    return size - (size_t)semihost(SYS_READ, (uintptr_t)file, (uintptr_t)buffer, size);
}

void board_write(int file, const void *buffer, size_t size)
{
    if (semihost(SYS_WRITE, (uintptr_t)file, (uintptr_t)buffer, size))
        leave(STATUS_FILE_ERROR);
}

static inline uint32_t *stack_pointer(void)
{
    uint32_t *pointer;
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
    return pointer;
}

uint32_t board_ticks(void)
{
    callers_stack = stack_pointer();
    return ~SYSTICK_VALUE;
}

void board_spin(uint32_t rounds)
{
    __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
}

board_memory_t board_memory(void)
{
    const uint32_t *deepest = bss_end;
    while (*deepest == UNTOUCHED)
        deepest++;
    if (deepest == bss_end)
        leave(STATUS_FAULT); /* the stack has run into the variables */
    return (board_memory_t){(uintptr_t)port_code_bytes, (uintptr_t)port_constant_bytes,
                            (uintptr_t)port_variable_bytes,
                            (uintptr_t)callers_stack - (uintptr_t)deepest};
}

int main(void);

void reset(void)
{
    volatile uint32_t *word = data_start;
    for (const uint32_t *image = data_image; word < data_end;)
        *word++ = *image++;
    for (word = bss_start; word < bss_end;)
        *word++ = 0;
    while (word < stack_pointer())
        *word++ = UNTOUCHED;
    SYSTICK_RELOAD = BOARD_TICK_MASK;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = SYSTICK_ON_PROCESSOR_CLOCK;
    leave(main());
}

static void fault(void)
{
    leave(STATUS_FAULT);
}

void systick_interrupt(void) __attribute__((weak, alias("fault")));

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[15])(void);
} vectors = {stack_top, {reset, fault, fault, [14] = systick_interrupt}};
