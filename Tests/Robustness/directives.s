; Every kind of directive, as a start for mutations.
        .equ    COUNT, 3
        .set    step, (COUNT << 2) - 1
        .macro  bump reg, by=1
        addi    \reg, \by
        .if     \by > 2
        .exitm
        .endif
        nop
        .endm
        .file   1 "a.c"
        .text
        .global main
        .type   main, @function
main:   .loc    1 7 0
        li      r1, 0x12345678
        la      r2, table + 4
        ldli    r3, lo(main)
        push    r1, r2
        .rept   COUNT
        bump    r1, 3
        .endr
        .irp    reg, r4, r5
        ldli    \reg, step % 5
        .endr
        .irpc   digit, 12
        addi    r1, \digit
        .endr
1:      cmpi_eq r1, 0 | jmpi_cf 1b
        jmpi    far
        .skip   1200
        .p2align 3
far:    call    main
        halt
        .size   main, . - main
        .pushsection .rodata
table:  .byte   1, -2, 'c'
        .balign 4, 0xff
        .short  2f - table
        .long   main, 4000000000 / 7
        .quad   -1
        .float  1.5
        .double 2e10
        .uleb128 300
        .sleb128 -300
2:      .asciz  "a\tb\x41\101"
        .fill   2, 4, 9
        .popsection
        .section .fixed, "aw"
        .address 0x400
        .zero   6
        .org    16
        .ifdef  COUNT
        .comm   buffer, 64, 8
        .else
        .error  "no count"
        .endif
        .lcomm  flag, 1
        .weak   absent
        .end
