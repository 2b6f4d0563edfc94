/* Data is linked at the addresses that it keeps on SPEAR2. Code is linked out of its way, and is replaced. */
ENTRY(__spear2_start)

SECTIONS
{
    /* Nothing lives at the null pointer. Small variables come first, where one instruction reaches them. */
    .small 0 : { KEEP(*(.null)) *(.sdata .sdata.* .sbss .sbss.* .scommon) *(.srodata .srodata.*) }
    .rodata : { *(.rodata .rodata.*) }
    .data : ALIGN(4) {
        __init_array_start = .;
        KEEP(*(.preinit_array)) KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*))) KEEP(*(.init_array))
        __init_array_end = .;
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*))) KEEP(*(.fini_array))
        __fini_array_end = .;
        *(.data .data.*)
    }

    /* The only thread uses its variables' initial image in place. */
    .tdata : { KEEP(*(.tdata.anchor)) *(.tdata .tdata.*) *(.tbss .tbss.* .tcommon) }
    .bss : { *(.bss .bss.* COMMON) }

    /* Stand-ins for the symbols that SPEAR2 assembly defines. */
    .foreign 0x3F000000 : { KEEP(*(.foreign)) }
    .text 0x40000000 : { *(.text .text.*) }

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.* .comment) }
}
