; Adds up a 16 x 16 matrix of words.
_start: li      r6, 64      ; inner step
        li      r7, 4       ; outer step
        la      r2, m
        li      r4, 16
outer:  mov     r3, r2
        li      r5, 16
inner:  ldw     r8, r3
        add     r1, r8
        add     r3, r6
        addi    r5, -1
        cmpi_eq r5, 0
        jmpi_cf inner
        add     r2, r7
        addi    r4, -1
        cmpi_eq r4, 0
        jmpi_cf outer
        halt

        .data
        .set    n, 0
m:      .rept   256         ; 0 to 255
        .long   n
        .set    n, n + 1
        .endr
