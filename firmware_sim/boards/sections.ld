/* SPDX-License-Identifier: MIT */
/* Objects named board_*.o are kept apart, so that all the rest can be counted as the port's:
 * its own code, its model, and what it takes from libgcc and libc. */
ENTRY(reset)
SECTIONS
{
    .board : { KEEP(*(.vectors)) *board_*.o(.text* .rodata* .srodata*) . = ALIGN(8); } > FLASH
    .text : { *(.text*) *(.ARM.exidx*) } > FLASH
    .rodata : { *(.rodata* .srodata*) . = ALIGN(4); } > FLASH
    .data : {
        data_start = .; *board_*.o(.data* .sdata*) . = ALIGN(4);
        port_data_start = .; *(.data* .sdata*) . = ALIGN(4); data_end = .;
    } > RAM AT > FLASH
    .board_bss (NOLOAD) : { bss_start = .; *board_*.o(.bss* .sbss*) . = ALIGN(4); } > RAM
    .bss (NOLOAD) : { *(.bss* .sbss*) . = ALIGN(4); bss_end = .; } > RAM
    /DISCARD/ : { *(.eh_frame*) }

    data_image = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
    port_code_bytes = SIZEOF(.text);
    port_constant_bytes = SIZEOF(.rodata) + ABSOLUTE(data_end) - ABSOLUTE(port_data_start);
    port_variable_bytes = ABSOLUTE(data_end) - ABSOLUTE(port_data_start) + SIZEOF(.bss);
}
