/* Walks four arrays in order, with calls to padded functions that compete for the instruction cache. */
#include "bench.h"

enum { PASSES = 10, ROTATION = 20 };

#define SEPARATE static __attribute__((noinline))

SEPARATE void long_errand(void)
{
    PADDING();
    PADDING();
}

SEPARATE void fill(uint32_t *rising, uint32_t *falling, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        rising[i] = i;
        long_errand();
        falling[i] = length - i;
    }
    PADDING();
    PADDING();
    PADDING();
}

SEPARATE void rotate(uint32_t *target, const uint32_t *source, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        long_errand();
        target[i] = source[(i + ROTATION) % length];
    }
    PADDING();
    PADDING();
}

SEPARATE void short_errand(void)
{
    PADDING();
}

/* One array from its start and the other from its end. */
SEPARATE uint32_t sum_from_both_ends(const uint32_t *forward, const uint32_t *backward, uint32_t length)
{
    uint32_t sum = 0;
    for (const uint32_t *last = backward + length; last != backward;) {
        long_errand();
        sum += *forward++;
        short_errand();
        sum += *--last;
        long_errand();
    }
    PADDING();
    return sum;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 8000, 1, 900000);
    uint32_t length = work.size;
    uint32_t *rising = allocate(4 * length * sizeof *rising);
    uint32_t *falling = rising + length, *first = falling + length, *second = first + length;
    uint32_t total = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        fill(rising, falling, length);
        rotate(first, rising, length);
        rotate(second, falling, length);
        for (int pass = 0; pass < PASSES; pass++) {
            /* 0 + ... + (n - 1) and 1 + ... + n make n squared, in any order. */
            uint32_t sum = sum_from_both_ends(first, second, length);
            passed &= sum == length * length;
            total += sum;
        }
    }
    return report("arraywalk", work, "sum", total, passed);
}
