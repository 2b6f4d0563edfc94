; The first and the last instructions of a C program.
        .text
        .scratch r13
        .global _start, _exit

        .type   _start, @function
_start: ldli    r13, -16
        li      r0, 144                 ; FPY reaches the small variables: RegisterMap.GlobalPointer
        stw     r0, r13
        li      r13, -448 + 24          ; the host knows the size of data memory
        ldw     r1, r13
        li      r0, 0x20000             ; a board has no host module, but 128 KiB
        cmpi_eq r1, 0
        mov_ct  r1, r0
        ldli    r13, -12
        stw     r1, r13
        jmpi    __spear2_start
        .size   _start, . - _start

        .type   _exit, @function
_exit:  ldli    r13, -32 + 3            ; with interrupts enabled, a running timer would keep the run alive
        ldli    r0, 0
        stb     r0, r13
1:      jmpi    1b
        .size   _exit, . - _exit
