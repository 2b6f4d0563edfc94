/* Goes twice through four phases that each suit another cache: small, wide, conflicting and streaming. */
#include "bench.h"

enum {
    ROUNDS = 2,
    KIB = 1024 / sizeof(uint32_t),
    LINE = 32 / sizeof(uint32_t),
    SMALL = 2 * KIB,
    WIDE = 28 * KIB,
    ROW = 2 * KIB,
    ROW_DISTANCE = 32 * KIB,
    STREAM = 2048 * KIB,
};

/* Each phase makes the same number of loads, from words that hold 1 at the start of every line. */
static __attribute__((noinline)) uint32_t cycle_through(const uint32_t *words, uint32_t span, uint32_t loads)
{
    uint32_t sum = 0;
    for (uint32_t at = 0; loads > 0; loads--) {
        sum += words[at];
        at = at + LINE == span ? 0 : at + LINE;
    }
    return sum;
}

/* Four short rows that fall into the same sets of any cache with up to 32 KiB in a way. */
static __attribute__((noinline)) uint32_t add_rows(const uint32_t *words, uint32_t loads)
{
    uint32_t sum = 0;
    for (uint32_t at = 0, row = 0; loads > 0; loads--) {
        sum += words[row * ROW_DISTANCE + at];
        row = (row + 1) % 4;
        at = row ? at : (at + LINE) % ROW;
    }
    return sum;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 200000, 1, 100000000);
    uint32_t stream = work.size < STREAM / LINE ? work.size * LINE : STREAM;
    uint32_t length = stream > 4 * ROW_DISTANCE ? stream : 4 * ROW_DISTANCE;
    uint32_t *words = allocate(length * sizeof *words);
    for (uint32_t at = 0; at < length; at += LINE)
        words[at] = 1;

    uint32_t checksum = 0;
    int passed = 1;
    for (uint32_t repeat = 0; repeat < work.repeats; repeat++) {
        for (int round = 0; round < ROUNDS; round++) {
            /* Without this, the compiler would run each phase only once. */
            __asm__ volatile("" ::: "memory");
            uint32_t sum = cycle_through(words, SMALL, work.size);
            sum += cycle_through(words, WIDE, work.size);
            sum += add_rows(words, work.size);
            sum += cycle_through(words, stream, work.size);
            passed &= sum == 4 * work.size;
            checksum = fold(checksum, sum);
        }
    }
    return report("phases", work, "checksum", checksum, passed);
}
