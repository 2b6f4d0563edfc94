/* The matrix multiplication of matmul in tiles of 8 by 8, which fit a small cache. */
#include "matrix.h"

enum { TILE = 8 };

static uint32_t tile_length(uint32_t start, uint32_t order)
{
    return order - start < TILE ? order - start : TILE;
}

/* Adds one tile's share to a strip of the product. The tile is packed, a column after another. */
static __attribute__((noinline)) void accumulate(
    uint32_t *product, const uint32_t *left, const uint32_t *tile, uint32_t order, uint32_t width, uint32_t depth)
{
    for (uint32_t row = 0; row < order; row++, product += order, left += order) {
        for (uint32_t column = 0; column < width; column++) {
            uint32_t sum = product[column];
            for (uint32_t k = 0; k < depth; k++)
                sum += left[k] * tile[column * TILE + k];
            product[column] = sum;
        }
    }
}

static void multiply(uint32_t *product, const uint32_t *left, const uint32_t *right, uint32_t order)
{
    uint32_t tile[TILE * TILE];
    for (uint32_t i = 0; i < order * order; i++)
        product[i] = 0;
    for (uint32_t top = 0; top < order; top += TILE) {
        for (uint32_t side = 0; side < order; side += TILE) {
            uint32_t depth = tile_length(top, order), width = tile_length(side, order);
            for (uint32_t k = 0; k < depth; k++) {
                for (uint32_t column = 0; column < width; column++)
                    tile[column * TILE + k] = right[(top + k) * order + side + column];
            }
            accumulate(product + side, left + top, tile, order, width, depth);
        }
    }
}

int main(int argc, char **argv)
{
    return run_multiplication("matblock", multiply, argc, argv);
}
