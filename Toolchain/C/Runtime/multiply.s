; r0 = r12 * r13. Changes r12 and r13. Takes 17 cycles for every four bits of the smaller factor's magnitude.
        .text
        .global __spear2_multiply
        .type   __spear2_multiply, @function
__spear2_multiply:
        cmpi_lt r13, 0                  ; negating both factors keeps the product
        neg_ct  r12
        neg_ct  r13
        mov     r0, r12
        cmpi_lt r12, 0
        neg_ct  r0
        cmpu_lt r0, r13
        jmpi_ct 3f
1:      ldli    r0, 0
2:      btest   r13, 0
        add_ct  r0, r12
        sli     r12, 1
        btest   r13, 1
        add_ct  r0, r12
        sli     r12, 1
        btest   r13, 2
        add_ct  r0, r12
        sli     r12, 1
        btest   r13, 3
        add_ct  r0, r12
        sli     r12, 1
        sri     r13, 4
        cmpi_eq r13, 0
        jmpi_cf 2b
        rts
3:      cmpi_lt r12, 0                  ; the other factor is the smaller one
        mov     r12, r13
        neg_ct  r12
        mov     r13, r0
        jmpi    1b
        .size   __spear2_multiply, . - __spear2_multiply
