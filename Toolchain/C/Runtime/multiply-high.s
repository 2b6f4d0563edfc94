; r0 = the upper word of the unsigned product r12 * r13. Keeps r12 and r13. Changes r9.
        .text
        .global __spear2_multiply_high

; btest clears the carry, so rrc takes in the addition's carry or else 0.
        .macro  step bit
        btest   r9, \bit
        add_ct  r0, r12
        rrc     r0
        .endm

        .type   __spear2_multiply_high, @function
__spear2_multiply_high:
        ldli    r0, 0
        mov     r9, r13
        step    0
        sri     r9, 1
        bset    r9, 31                  ; marks the end of the other 31 bits
        jmpi    2f
1:      step    0
        sri     r9, 1
2:      step    0
        step    1
        step    2
        step    3
        step    4
        step    5
        step    6
        sri     r9, 7
        cmpi_eq r9, 1
        jmpi_cf 1b
        rts
        .size   __spear2_multiply_high, . - __spear2_multiply_high
