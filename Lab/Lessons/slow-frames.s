; One cold line, one hot line.
_start: la      r2, cold
        ldw     r5, r2
        la      r2, hot
        li      r4, 16
loop:   ldw     r5, r2
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf loop
        halt

        .data
cold:   .space  16
hot:    .space  16
