; Counts the primes below 10000 with a sieve, on the 16-bit data path.
; Build it with --width 16.

        .equ LIMIT, 10000

        .section .rodata
result: .asciz  " primes below 10000\n"

        .bss
crossed_out:
        .skip   LIMIT                   ; a byte for each number

        .text
        .global main
        .type main, @function
main:   push    r14
        la      r2, crossed_out
        la      r3, crossed_out + LIMIT
        li      r1, 0                   ; primes found
        li      r4, 1                   ; the candidate
        li      r7, 1

candidate:
        addi    r4, 1
        mov     r5, r2
        add     r5, r4                  ; the candidate's byte
        cmpu_lt r5, r3
        jmpi_cf report
        ldbu    r6, r5
        cmpi_eq r6, 0
        jmpi_cf candidate
        addi    r1, 1
multiple:
        add     r5, r4
        cmpu_lt r5, r3
        jmpi_cf candidate
        stb     r7, r5
        jmpi    multiple

report: call    put_number
        la      r1, result
        call    put_string
        li      r0, 0
        pop     r14
        rts

        .include "console.inc"
