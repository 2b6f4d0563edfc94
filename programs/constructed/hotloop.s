; One hot loop in much cold code, which a small gap can move to other sets of the instruction cache.

        .text
        .global _start
_start: li      r2, 5000
        jmpi    warm
        .fill   100, 2, 0xFE00          ; nops that never run
warm:   jmpi    loop
        .fill   8, 2, 0xFE00
loop:   .fill   80, 2, 0xFE00           ; the loop's work, over three lines of 64 bytes
        addi    r2, -1
        cmpi_eq r2, 0
        jmpi_cf loop
        halt
        .fill   20000, 2, 0xFE00        ; cold code, 2% of which allows a gap of a dozen lines
