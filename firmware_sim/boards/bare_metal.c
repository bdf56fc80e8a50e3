/* SPDX-License-Identifier: MIT */
/* Start-up and board.h for an emulated board, with the host's files reached by semihosting. */
#include "bare_metal.h"

/* From sections.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern const char port_code_bytes[], port_constant_bytes[], port_variable_bytes[];

#define UNTOUCHED 0xA55AC33Cu

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026 };
enum { STATUS_FILE_ERROR = 74, STATUS_FAULT = 70 };

uint32_t *board_callers_stack;

static int semihost(int operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t block[] = {first, second, third};
    return processor_semihost(operation, block);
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

board_memory_t board_memory(void)
{
    const uint32_t *deepest = bss_end;
    while (*deepest == UNTOUCHED)
        deepest++;
    if (deepest == bss_end)
        leave(STATUS_FAULT); /* the stack has run into the variables */
    return (board_memory_t){(uintptr_t)port_code_bytes, (uintptr_t)port_constant_bytes,
                            (uintptr_t)port_variable_bytes,
                            (uintptr_t)board_callers_stack - (uintptr_t)deepest};
}

int main(void);

void board_start(void)
{
    volatile uint32_t *word = data_start;
    for (const uint32_t *image = data_image; word < data_end;)
        *word++ = *image++;
    for (word = bss_start; word < bss_end;)
        *word++ = 0;
    while (word < processor_stack())
        *word++ = UNTOUCHED;
    leave(main());
}

void board_fault(void)
{
    leave(STATUS_FAULT);
}
