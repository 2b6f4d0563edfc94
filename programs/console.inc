; Console routines for the bundled programs, at either data path width. They overwrite r1 to r8.

        .equ UART, -128
        .equ UART_STATUS, UART + 1
        .equ UART_DATA, UART + 6
        .equ UART_COMMAND, UART + 8
        .equ READY_TO_SEND, 1           ; bit numbers in UART_STATUS
        .equ BYTE_WAITING, 2
        .equ END_OF_INPUT, 7            ; the emulator's own; hardware never sets it

        .text
; Sends the byte in r1. Overwrites only r7 and r8.
        .type put_char, @function
put_char:
        li      r7, UART_STATUS
1:      ldbu    r8, r7
        btest   r8, READY_TO_SEND
        jmpi_cf 1b
        li      r7, UART_DATA
        sth     r1, r7
        li      r7, UART_COMMAND
        li      r8, 0x18                ; "send"
        stb     r8, r7
        rts

; Sends the string at r1, which ends with a zero byte.
        .type put_string, @function
put_string:
        push    r14                     ; the call below overwrites the return address
        mov     r2, r1
1:      ldbu    r1, r2
        cmpi_eq r1, 0
        jmpi_ct 2f
        call    put_char
        addi    r2, 1
        jmpi    1b
2:      pop     r14
        rts

; Sends r1, which is not negative, in decimal. SPEAR2 cannot divide, so this subtracts tens.
        .type put_number, @function
put_number:
        li      r2, 0
1:      cmpi_gt r1, 9
        addi_ct r1, -10                 ; _ct: only if the comparison came out true
        addi_ct r2, 1
        jmpi_ct 1b
        push    r14, r1                 ; r1 is now the last digit, r2 the number before it
        mov     r1, r2
        cmpi_eq r1, 0
        jmpi_ct 2f
        call    put_number
2:      pop     r1, r14
        li      r2, '0'
        add     r1, r2
        jmpi    put_char                ; which returns to our caller

; A stack of the program's own lets it run with any size of data memory.
        .bss
        .balign 4
        .skip   256
__stack:
