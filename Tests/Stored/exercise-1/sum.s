_start: la      r2, a
        la      r3, b
        li      r4, 10
loop:   ldw     r5, r2
        add     r1, r5
        ldw     r5, r3
        add     r1, r5
        addi    r2, 4
        addi    r3, 4
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
a:      .long   1, 0, 3, 0, 5, 0, 7, 0, 9, 0
        .space  24
b:      .long   0, 2, 0, 4, 0, 6, 0, 8, 0, 10
