; Writes each word four times.
_start: la      r2, a
        li      r4, 16
loop:   stw     r4, r2
        stw     r4, r2
        stw     r4, r2
        stw     r4, r2
        addi    r2, 4
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
a:      .space  64
