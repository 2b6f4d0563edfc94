; Adds up two arrays in step.
_start: la      r2, a
        la      r3, b
        li      r4, 16
loop:   ldw     r5, r2
        ldw     r6, r3
        add     r1, r5
        add     r1, r6
        addi    r2, 4
        addi    r3, 4
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
a:      .fill   16, 4, 1
b:      .fill   16, 4, 2
