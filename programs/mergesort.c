/* Recursive merge sort of 15,000 integers, with its halves on the stack and padded calls between. */
#include "bench.h"

static int32_t *numbers;
static uint32_t count;

static __attribute__((noinline)) void before_halves(void)
{
    PADDING();
    PADDING();
}

static __attribute__((noinline)) void after_halves(void)
{
    PADDING();
}

/* Reads far from the part being sorted, so that the stack does not have the data cache to itself. */
static inline __attribute__((always_inline)) void disturb(uint32_t length)
{
    const volatile int32_t *all = numbers;
    for (uint32_t probe = 0; probe < 4; probe++) {
        PADDING();
        (void)all[(length + probe) % count];
        (void)all[count - 1 - probe];
    }
}

static void sort(int32_t *part, uint32_t length)
{
    if (length < 2)
        return;

    uint32_t low_length = length / 2, high_length = length - low_length;
    int32_t low[low_length], high[high_length];
    for (uint32_t i = 0; i < length; i++) {
        if (i < low_length)
            low[i] = part[i];
        else
            high[i - low_length] = part[i];
    }

    disturb(length);
    before_halves();
    sort(low, low_length);
    sort(high, high_length);
    after_halves();
    disturb(length);

    uint32_t l = 0, h = 0;
    while (l < low_length && h < high_length)
        *part++ = low[l] <= high[h] ? low[l++] : high[h++];
    while (l < low_length)
        *part++ = low[l++];
    while (h < high_length)
        *part++ = high[h++];
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 15000, 4, 500000);
    count = work.size;
    numbers = allocate(count * sizeof *numbers);
    uint32_t checksum = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        for (uint32_t i = 0; i < count; i++)
            numbers[i] = (int32_t)(count - i);
        sort(numbers, count);
        for (uint32_t i = 0; i < count; i++) {
            passed &= numbers[i] == (int32_t)(i + 1);
            checksum = fold(checksum, (uint32_t)numbers[i]);
        }
    }
    return report("mergesort", work, "checksum", checksum, passed);
}
