/* The sieve of Eratosthenes: mostly stores, at ever longer strides. */
#include "bench.h"

enum { SAMPLES = 16 };

static uint32_t sift(uint8_t *is_composite, uint32_t limit)
{
    uint32_t primes = 0;
    for (uint32_t i = 0; i < limit; i++)
        is_composite[i] = i < 2;
    for (uint32_t i = 2; i < limit; i++) {
        if (is_composite[i])
            continue;
        primes++;
        for (uint32_t multiple = 2 * i; multiple < limit; multiple += i)
            is_composite[multiple] = 1;
    }
    return primes;
}

static int has_divisor(uint32_t number)
{
    for (uint32_t divisor = 2; divisor * divisor <= number; divisor++) {
        if (number % divisor == 0)
            return 1;
    }
    return 0;
}

/* Trial division must agree on every number down to the sixteenth prime from the top. */
static int agrees_with_division(const uint8_t *is_composite, uint32_t limit)
{
    for (uint32_t number = limit - 1, primes = 0; number >= 2 && primes < SAMPLES; number--) {
        if (is_composite[number] != has_divisor(number))
            return 0;
        primes += !is_composite[number];
    }
    return 1;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 500000, 2, 14000000);
    uint8_t *is_composite = allocate(work.size);
    uint32_t primes = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        primes = sift(is_composite, work.size);
        passed &= agrees_with_division(is_composite, work.size);
    }
    return report("sieve", work, "primes", primes, passed);
}
