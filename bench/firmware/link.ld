/* A Cortex-M with room for anything, for newlib's own start-up code. */
ENTRY(_start)

MEMORY
{
  FLASH (rx) : ORIGIN = DEFINED(flash_start) ? flash_start : 0x08000000, LENGTH = 32M
  RAM (rwx)  : ORIGIN = 0x20000000, LENGTH = 4M
}

SECTIONS
{
  .text : { *(.text .text.*) KEEP(*(.init)) KEEP(*(.fini)) } > FLASH
  .rodata : { *(.rodata .rodata.*) } > FLASH
  .params : { params_start = .; KEEP(*(.params)) params_end = .; } > FLASH
  .ARM.extab : { *(.ARM.extab*) } > FLASH
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; } > FLASH
  .eh_frame : { KEEP(*(.eh_frame)) } > FLASH
  .preinit_array : { __preinit_array_start = .; KEEP(*(.preinit_array)) __preinit_array_end = .; } > FLASH
  .init_array : { __init_array_start = .; KEEP(*(SORT(.init_array.*))) KEEP(*(.init_array)) __init_array_end = .; } > FLASH
  .fini_array : { __fini_array_start = .; KEEP(*(.fini_array*)) __fini_array_end = .; } > FLASH
  .data : { *(.data .data.* .tm_clone_table) } > RAM AT> FLASH
  .bss (NOLOAD) : { __bss_start__ = .; *(.bss .bss.* COMMON) __bss_end__ = .; } > RAM
  end = .;
}
