; Adds up 4 + 3 + 2 + 1.
_start: li      r1, 0
        li      r2, 4
loop:   add     r1, r2
        addi    r2, -1
        cmpi_eq r2, 0
        jmpi_cf loop
        mov     r3, r1
        halt
        nop
        nop
