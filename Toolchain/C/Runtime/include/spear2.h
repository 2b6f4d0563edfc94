/* SPEAR2's extension modules, interrupts and region marks, for programs built by `spear2 cc`. */
#ifndef SPEAR2_H
#define SPEAR2_H

#include <stdint.h>

/* Module base addresses. */
#define SPEAR2_CONTROL (-32)
#define SPEAR2_PROGRAMMER (-64)
#define SPEAR2_UART (-128)
#define SPEAR2_DISPLAY (-288)
#define SPEAR2_COUNTER (-320)
#define SPEAR2_TIMER (-384)
#define SPEAR2_MARKS (-416)
#define SPEAR2_HOST (-448)

/* A module's register, to read or to assign. */
#define SPEAR2_BYTE(module, offset) (*(volatile uint8_t *)((module) + (offset)))
#define SPEAR2_HALF(module, offset) (*(volatile uint16_t *)((module) + (offset)))
#define SPEAR2_WORD(module, offset) (*(volatile uint32_t *)((module) + (offset)))

#define SPEAR2_LINE_TIMER 1
#define SPEAR2_LINE_UART 11
#define SPEAR2_LINE_ILLEGAL 15

/* The clock rate that clock() and time() assume. */
#define SPEAR2_HZ 50000000

/* gcc takes a small negative address for an index outside an array. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"

/* Keeps the compiler from moving memory accesses across this point. */
static __inline__ void spear2_barrier(void)
{
    __asm__ __volatile__("" ::: "memory");
}

/* The statistics of a run cover only what lies between these two marks. */
static __inline__ void spear2_region_begin(void)
{
    spear2_barrier();
    SPEAR2_WORD(SPEAR2_MARKS, 4) = 1;
    spear2_barrier();
}

static __inline__ void spear2_region_end(void)
{
    spear2_barrier();
    SPEAR2_WORD(SPEAR2_MARKS, 4) = 0;
    spear2_barrier();
}

/* Counts from 0, up by one every prescaler + 1 cycles. clock() and time() use the same counter. */
static __inline__ void spear2_counter_start(uint8_t prescaler)
{
    SPEAR2_BYTE(SPEAR2_COUNTER, 3) = 2;
    SPEAR2_BYTE(SPEAR2_COUNTER, 4) = prescaler;
    SPEAR2_BYTE(SPEAR2_COUNTER, 3) = 1;
}

static __inline__ uint32_t spear2_counter_read(void)
{
    return SPEAR2_WORD(SPEAR2_COUNTER, 8);
}

/* Raises SPEAR2_LINE_TIMER once, after so many cycles. */
static __inline__ void spear2_timer_start(uint32_t cycles)
{
    SPEAR2_BYTE(SPEAR2_TIMER, 3) = 0;
    SPEAR2_WORD(SPEAR2_TIMER, 4) = 0;
    SPEAR2_WORD(SPEAR2_TIMER, 8) = cycles;
    SPEAR2_BYTE(SPEAR2_TIMER, 3) = 9;
}

static __inline__ void spear2_timer_stop(void)
{
    SPEAR2_BYTE(SPEAR2_TIMER, 3) = 0;
}

static __inline__ void spear2_interrupts_enable(void)
{
    spear2_barrier();
    SPEAR2_BYTE(SPEAR2_CONTROL, 3) = 0x80;
}

static __inline__ void spear2_interrupts_disable(void)
{
    SPEAR2_BYTE(SPEAR2_CONTROL, 3) = 0;
    spear2_barrier();
}

/* Enables interrupts and waits for one. */
static __inline__ void spear2_sleep(void)
{
    spear2_barrier();
    SPEAR2_BYTE(SPEAR2_CONTROL, 3) = 0xC0;

    /* The pipeline completes what it has begun before it enters the handler. */
    __asm__ __volatile__("nop\n\tnop" ::: "memory");
}

#pragma GCC diagnostic pop

/*
 * Unmasks a line from 1 to 15 and has it call an ordinary C function, which runs with interrupts disabled.
 * A null handler masks the line again.
 */
void spear2_on_interrupt(unsigned line, void (*handler)(void));

#endif
