/* What the bundled C programs share. They call only these three library functions, which -nostdlib keeps. */
#ifndef BENCH_H
#define BENCH_H

#include <stddef.h>
#include <stdint.h>

int putchar(int character);
void *malloc(size_t bytes);
void exit(int status);

/* Straight-line code that stands in for work: 32 instructions that touch no data. */
#define PADDING() __asm__ volatile(".rept 32\n\tnop\n\t.endr")

struct workload {
    uint32_t size;
    uint32_t repeats;
};

static inline void print_text(const char *text)
{
    while (*text)
        putchar(*text++);
}

static inline void print_number(uint32_t number)
{
    char digits[10];
    int count = 0;
    do {
        digits[count++] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    while (count)
        putchar(digits[--count]);
}

/* 0 unless the text is a decimal number below a thousand million. */
static inline uint32_t parse_number(const char *text)
{
    uint32_t number = 0;
    for (; *text; text++) {
        if (*text < '0' || *text > '9' || number >= 100000000)
            return 0;
        number = number * 10 + (uint32_t)(*text - '0');
    }
    return number;
}

/* Reads "[SIZE [REPEATS]]", or explains them and exits with 2. */
static inline struct workload read_workload(int argc, char **argv, uint32_t usual, uint32_t least, uint32_t most)
{
    struct workload work = {argc > 1 ? parse_number(argv[1]) : usual, argc > 2 ? parse_number(argv[2]) : 1};
    if (argc > 3 || work.size < least || work.size > most || work.repeats == 0) {
        print_text("arguments: [SIZE [REPEATS]], with SIZE from ");
        print_number(least);
        print_text(" to ");
        print_number(most);
        print_text(" and REPEATS at least 1\n");
        exit(2);
    }
    return work;
}

static inline void *allocate(size_t bytes)
{
    void *block = malloc(bytes);
    if (!block) {
        print_text("out of memory: choose a smaller size\n");
        exit(2);
    }
    return block;
}

/* Marsaglia's xorshift generator. The state must not be 0. */
static inline uint32_t next_random(uint32_t *state)
{
    uint32_t x = *state;
    x ^= x << 13;
    x ^= x >> 17;
    x ^= x << 5;
    return *state = x;
}

/* The smallest 2^k - 1 that is at least the value. */
static inline uint32_t mask_covering(uint32_t value)
{
    uint32_t mask = 0;
    while (mask < value)
        mask = mask * 2 + 1;
    return mask;
}

/* Uniform below the limit, without dividing. The mask must cover limit - 1. */
static inline uint32_t random_below(uint32_t *state, uint32_t limit, uint32_t mask)
{
    uint32_t value;
    do
        value = next_random(state) >> 4 & mask;
    while (value >= limit);
    return value;
}

static inline uint32_t fold(uint32_t checksum, uint32_t value)
{
    return checksum * 33 + value;
}

/* Prints the result line, and returns the exit code. */
static inline int report(const char *name, struct workload work, const char *measure, uint32_t value, int passed)
{
    print_text(name);
    putchar(' ');
    print_number(work.size);
    print_text(": ");
    print_text(measure);
    putchar(' ');
    print_number(value);
    print_text(passed ? ", ok\n" : ", FAILED\n");
    return !passed;
}

#endif
