; r12 = r12 / r13 and r0 = the remainder. Changes r9 and r13. Takes 31 cycles for every four bits of the quotient.
        .text
        .global __spear2_divide, __spear2_divide_signed

; The dividend moves out of r12 into the remainder while the quotient moves in.
        .macro  step
        add     r12, r12
        addc    r0, r0
        cmpu_lt r0, r13
        sub_cf  r0, r13
        addi_cf r12, 1
        .endm

        .type   __spear2_divide_signed, @function
__spear2_divide_signed:
        mov     r0, r12
        or      r0, r13
        cmpi_lt r0, 0
        jmpi_ct .Lnegative
        .size   __spear2_divide_signed, . - __spear2_divide_signed

        .type   __spear2_divide, @function
__spear2_divide:
        cmpi_eq r13, 0
        jmpi_ct __spear2_division_by_zero
        mov     r0, r12
        ldli    r9, 0
1:      sri     r0, 4                   ; r9 = minus the number of quotient bits, in fours
        addi    r9, -4
        cmpu_lt r0, r13
        jmpi_cf 1b
        sl      r12, r9                 ; the count is taken modulo 32
2:      step
        step
        step
        step
        addi    r9, 4
        cmpi_eq r9, 0
        jmpi_cf 2b
        rts

.Lnegative:
        stfpz_dec r14, -1
        mov     r0, r12                 ; the remainder's sign in bit 31, the quotient's in bit 0
        cmpi_lt r12, 0
        bclr    r0, 0
        addi_ct r0, 1
        neg_ct  r12
        cmpi_lt r13, 0
        neg_ct  r13
        ldli    r9, 1
        eor_ct  r0, r9
        stfpz_dec r0, -1
        li      r0, __spear2_divide
        jsr     r0
        ldfpz_inc r9, 0
        btest   r9, 0
        neg_ct  r12
        btest   r9, 31
        neg_ct  r0
        ldfpz_inc r14, 0
        rts
        .size   __spear2_divide, . - __spear2_divide

; The guest fault names this function.
        .type   __spear2_division_by_zero, @function
__spear2_division_by_zero:
        illop
        .size   __spear2_division_by_zero, . - __spear2_division_by_zero
