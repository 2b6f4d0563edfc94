; Exits with what it stored.
_start: la      r2, answer
        li      r3, 42
        stw     r3, r2
        li      r4, 8
wait:   addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf wait
        ldw     r1, r2
        halt

        .data
answer: .long   0
        .size   answer, 4
