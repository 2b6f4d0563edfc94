; Copies the console's input to its output, until the input ends.

        .include "console.inc"

        .text
        .global main
        .type main, @function
main:   push    r14
next:   li      r2, UART_COMMAND
        li      r3, 0x20                ; "switch the receiver on"
        stb     r3, r2
        li      r2, UART_STATUS
poll:   ldbu    r3, r2
        btest   r3, BYTE_WAITING
        jmpi_ct receive
        btest   r3, END_OF_INPUT
        jmpi_cf poll
        li      r0, 0
        pop     r14
        rts

receive:
        li      r2, UART_DATA
        ldh     r1, r2                  ; reading the byte takes it out of the UART
        call    put_char
        jmpi    next
