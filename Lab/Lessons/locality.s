; Reads an array in order.
        .equ    stride, 4
_start: la      r2, a
        li      r4, 32
loop:   ldw     r3, r2
        addi    r2, stride
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
a:      .space  512
