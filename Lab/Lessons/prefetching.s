; Reads 64 words, a stride apart.
        .equ    stride, 4
_start: la      r2, a
        li      r4, 64
        li      r5, stride
loop:   ldw     r3, r2
        add     r1, r3
        add     r2, r5
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
a:      .space  64 * stride
