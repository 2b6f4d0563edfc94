; Reads a word of each line, 4 times over.
        .equ    lines, 16
_start: li      r5, 4
pass:   la      r2, a
        li      r4, lines
loop:   ldw     r3, r2
        addi    r2, 16
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        addi    r5, -1
        cmpi_eq r5, 0
        jmpi_cf pass
        halt

        .data
a:      .space  16 * lines
