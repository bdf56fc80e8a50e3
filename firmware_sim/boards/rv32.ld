/* SPDX-License-Identifier: MIT */
/* QEMU's `virt` machine, which starts at the foot of its RAM: a part of that stands in for flash. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x80000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x80400000, LENGTH = 64K
}
INCLUDE sections.ld
