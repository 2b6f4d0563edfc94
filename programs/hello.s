; Prints a greeting on the console.

        .section .rodata
greeting:
        .asciz  "Hello, SPEAR2!\n"

        .text
        .global main
        .type main, @function
main:   push    r14                     ; our return address: a call overwrites r14
        la      r1, greeting
        call    put_string
        li      r0, 0                   ; the result of main becomes the exit code
        pop     r14
        rts

        .include "console.inc"
