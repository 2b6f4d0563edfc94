; Sleeps until a timer interrupt wakes it, five times, and counts the ticks.

        .include "console.inc"

        .equ TICKS, 5
        .equ PERIOD, 100000             ; cycles

        .equ CONTROL_CONFIG, -32 + 3
        .equ INTERRUPTS_ON, 0x80
        .equ SLEEP, 0x40
        .equ CONTROL_MASK, -32 + 6

        .equ TIMER_CONFIG, -384 + 3     ; 0 clears the count
        .equ TIMER_RUN, 0x08
        .equ TIMER_INTERRUPT, 0x01
        .equ TIMER_MATCH, -384 + 8
        .equ TIMER_LINE, 1

; Stores a constant at a constant address, with stb, sth or stw.
        .macro set store, address, value
        li      r1, \value
        li      r2, \address
        \store  r1, r2
        .endm

        .section .rodata
tick:   .asciz  "tick "

        .text
        .global main
        .type main, @function
main:   push    r14, r9
        li      r9, 0                   ; ticks so far; the handler counts them
        la      r1, on_timer
        stvec   r1, TIMER_LINE - 16     ; interrupt n has vector n - 16
        set     sth, CONTROL_MASK, ~(1 << TIMER_LINE)
        set     stw, TIMER_MATCH, PERIOD

again:  set     stb, TIMER_CONFIG, 0
        set     stb, TIMER_CONFIG, TIMER_RUN + TIMER_INTERRUPT
        set     stb, CONTROL_CONFIG, INTERRUPTS_ON + SLEEP
        nop                             ; the handler has run by the time these are through
        nop
        la      r1, tick
        call    put_string
        mov     r1, r9
        call    put_number
        li      r1, '\n'
        call    put_char
        cmpi_lt r9, TICKS
        jmpi_ct again

        set     stb, CONTROL_CONFIG, 0
        li      r0, 0
        pop     r9, r14
        rts

; The processor saves the flags and leaves the return address in r15. Other registers are the handler's concern.
        .type on_timer, @function
on_timer:
        addi    r9, 1
        rte
