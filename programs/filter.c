/* Blurs an image with a 5 by 5 binomial filter: five rows of bytes stream past at once. */
#include "bench.h"

static inline uint32_t weigh(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint32_t e)
{
    return a + 4 * b + 6 * c + 4 * d + e;
}

static inline uint32_t across(const uint8_t *pixels)
{
    return weigh(pixels[0], pixels[1], pixels[2], pixels[3], pixels[4]);
}

/* The image has a border of two pixels all round, so its rows are four longer than the result's. */
static __attribute__((noinline)) void blur(uint8_t *result, const uint8_t *image, uint32_t side)
{
    uint32_t stride = side + 4;
    for (uint32_t y = 0; y < side; y++, image += 4) {
        for (uint32_t x = 0; x < side; x++, image++) {
            uint32_t sum = weigh(across(image), across(image + stride), across(image + 2 * stride),
                across(image + 3 * stride), across(image + 4 * stride));
            *result++ = (uint8_t)((sum + 128) >> 8);
        }
    }
}

/* The filter is separable: columns first and then rows must give the same. */
static int is_blurred(const uint8_t *result, const uint8_t *image, uint32_t side)
{
    uint32_t stride = side + 4;
    uint16_t columns[stride];
    for (uint32_t y = 0; y < side; y++) {
        for (uint32_t x = 0; x < stride; x++, image++) {
            columns[x] = (uint16_t)weigh(
                image[0], image[stride], image[2 * stride], image[3 * stride], image[4 * stride]);
        }
        for (const uint16_t *c = columns; c < columns + side; c++) {
            if (*result++ != (weigh(c[0], c[1], c[2], c[3], c[4]) + 128) >> 8)
                return 0;
        }
    }
    return 1;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 320, 1, 2600);
    uint32_t image_bytes = (work.size + 4) * (work.size + 4), result_bytes = work.size * work.size;
    uint8_t *image = allocate(image_bytes), *result = allocate(result_bytes);
    uint32_t seed = 521288629, checksum = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        for (uint32_t i = 0; i < image_bytes; i++)
            image[i] = (uint8_t)next_random(&seed);
        blur(result, image, work.size);
        passed &= is_blurred(result, image, work.size);
        for (uint32_t i = 0; i < result_bytes; i++)
            checksum = fold(checksum, result[i]);
    }
    return report("filter", work, "checksum", checksum, passed);
}
