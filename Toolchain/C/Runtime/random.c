/*
 * The sequence of rand() and random() under Linux, so that a benchmark which makes its own input does the same work and
 * prints the same as there. It is an additive generator, x[i] = x[i - 31] + x[i - 3], and so needs no multiplier.
 */
#include "devices.h"

enum { LONG_LAG = 31, SHORT_LAG = 3, DISCARDED = 310 };

static uint32_t history[LONG_LAG];

/* x[i - 31] and x[i - 3]; null until the generator has a seed. */
static uint32_t *oldest, *recent;

static inline long step(void)
{
    uint32_t sum = *oldest += *recent;
    oldest = oldest == &history[LONG_LAG - 1] ? history : oldest + 1;
    recent = recent == &history[LONG_LAG - 1] ? history : recent + 1;
    return (long)(sum >> 1);
}

/* Park and Miller's generator, x * 16807 modulo 2^31 - 1, fills the history. Schrage's split avoids overflow. */
static void seed_random(unsigned seed)
{
    int32_t value = seed ? (int32_t)seed : 1;
    for (int i = 0; i < LONG_LAG; i++) {
        history[i] = (uint32_t)value;
        value = 16807 * (value % 127773) - 2836 * (value / 127773);
        if (value < 0)
            value += INT32_MAX;
    }
    oldest = &history[SHORT_LAG];
    recent = history;
    for (int i = 0; i < DISCARDED; i++)
        step();
}

static inline long next_random(void)
{
    if (!oldest)
        seed_random(1);
    return step();
}

REPLACEABLE long random(void)
{
    return next_random();
}

REPLACEABLE int rand(void)
{
    return (int)next_random();
}

REPLACEABLE void srandom(unsigned seed)
{
    seed_random(seed);
}

REPLACEABLE void srand(unsigned seed)
{
    seed_random(seed);
}
