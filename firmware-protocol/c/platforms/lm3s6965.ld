/* The memory of the LM3S6965. */
MEMORY {
  flash (rx) : ORIGIN = 0x00000000, LENGTH = 256K
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 64K
}

ENTRY(reset)

SECTIONS {
  .text : {
    LONG(ORIGIN(ram) + LENGTH(ram)) /* The first stack pointer. */
    KEEP(*(.vectors))
    *(.text* .rodata*)
    . = ALIGN(4);
  } > flash
  .data : { data_start = .; *(.data*) data_end = .; } > ram AT > flash
  data_image = LOADADDR(.data);
  .bss : { bss_start = .; *(.bss* COMMON) bss_end = .; } > ram
  /DISCARD/ : { *(.ARM.exidx*) }
}
