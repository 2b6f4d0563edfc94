/* Naive matrix multiplication, which walks down a column for every element. */
#include "matrix.h"

static __attribute__((noinline)) void multiply(
    uint32_t *product, const uint32_t *left, const uint32_t *right, uint32_t order)
{
    for (uint32_t row = 0; row < order; row++) {
        for (uint32_t column = 0; column < order; column++) {
            uint32_t sum = 0;
            for (uint32_t k = 0; k < order; k++)
                sum += left[row * order + k] * right[k * order + column];
            product[row * order + column] = sum;
        }
    }
}

int main(int argc, char **argv)
{
    return run_multiplication("matmul", multiply, argc, argv);
}
