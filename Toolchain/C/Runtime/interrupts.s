; Leads interrupts to the C functions in __spear2_handlers.
        .text
        .global __spear2_set_vectors

        .type   __spear2_set_vectors, @function
__spear2_set_vectors:
        .irp    line, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        li      r0, .Lline\line
        stvec   r0, \line - 16
        .endr
        rts
        .size   __spear2_set_vectors, . - __spear2_set_vectors

        .type   __spear2_interrupt, @function
__spear2_interrupt:
        .irp    line, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
.Lline\line:
        stfpz_dec r0, -1
        ldli    r0, 4 * \line
        jmpi    .Lsave
        .endr

; The hardware saves the flags, and the handler r10 and r11.
.Lsave: .irp    register, r1, r2, r3, r4, r5, r6, r7, r8, r9, r12, r13, r14
        stfpz_dec \register, -1
        .endr
        .irp    pointer, -24, -20
        ldli    r1, \pointer
        ldw     r1, r1
        stfpz_dec r1, -1
        .endr

        li      r1, __spear2_handlers
        add     r1, r0
        ldw     r1, r1
        jsr     r1

        .irp    pointer, -20, -24
        ldfpz_inc r1, 0
        ldli    r2, \pointer
        stw     r1, r2
        .endr
        .irp    register, r14, r13, r12, r9, r8, r7, r6, r5, r4, r3, r2, r1, r0
        ldfpz_inc \register, 0
        .endr
        rte
        .size   __spear2_interrupt, . - __spear2_interrupt
