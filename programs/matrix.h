/* The frame around the two matrix multiplications, which so get the same input and print the same checksum. */
#include "bench.h"

typedef void multiplication(uint32_t *product, const uint32_t *left, const uint32_t *right, uint32_t order);

static inline void apply(uint32_t *result, const uint32_t *matrix, const uint32_t *vector, uint32_t order)
{
    for (uint32_t row = 0; row < order; row++) {
        uint32_t sum = 0;
        for (uint32_t column = 0; column < order; column++)
            sum += *matrix++ * vector[column];
        result[row] = sum;
    }
}

/* Freivalds' check: left (right v) must equal product v. Odd entries in v let no single wrong element through. */
static inline int is_product(const uint32_t *product, const uint32_t *left, const uint32_t *right, uint32_t order)
{
    uint32_t vector[order], inner[order], expected[order], actual[order], seed = 7;
    for (uint32_t i = 0; i < order; i++)
        vector[i] = next_random(&seed) >> 28 | 1;
    apply(inner, right, vector, order);
    apply(expected, left, inner, order);
    apply(actual, product, vector, order);
    for (uint32_t i = 0; i < order; i++) {
        if (actual[i] != expected[i])
            return 0;
    }
    return 1;
}

static inline int run_multiplication(const char *name, multiplication *multiply, int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 96, 1, 1024);
    uint32_t cells = work.size * work.size, seed = 2463534242u, checksum = 0;
    uint32_t *left = allocate(3 * cells * sizeof *left), *right = left + cells, *product = right + cells;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        /* Four-bit entries keep the software multiplication from hiding the memory accesses. */
        for (uint32_t i = 0; i < 2 * cells; i++)
            left[i] = next_random(&seed) >> 28;
        multiply(product, left, right, work.size);
        passed &= is_product(product, left, right, work.size);
        for (uint32_t i = 0; i < cells; i++)
            checksum = fold(checksum, product[i]);
    }
    return report(name, work, "checksum", checksum, passed);
}
