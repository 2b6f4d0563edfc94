/* Every integer operation on edge values and random ones, with variable and with constant operands. */
#include <inttypes.h>
#include <stdio.h>

static const uint32_t edges[] = {0, 1, 2, 3, 7, 15, 16, 31, 255, 256, 0x7FFF, 0x8000, 0xFFFF, 0x10000, 0x0FFFFFFF,
    0x10000000, 0x7FFFFFFF, 0x80000000, 0x80000001, 0xFFFF0000, 0xFFFFFFF0, 0xFFFFFFFE, 0xFFFFFFFF};
static uint32_t sums[8], seed = 1;

static void note(int kind, uint64_t value)
{
    sums[kind] = (sums[kind] ^ (uint32_t)value) * 33 + (uint32_t)(value >> 32) + (sums[kind] >> 27);
}

static uint32_t any(void)
{
    seed = seed * 1664525 + 1013904223;
    return seed >> (seed >> 9 & 31);
}

#define WITH(c) \
    note(5, a * (uint32_t)(c)), note(5, a / (uint32_t)(c)), note(5, a % (uint32_t)(c)), \
    note(5, (uint32_t)((int32_t)a / (c))), note(5, (uint32_t)((int32_t)a % (c))), \
    note(6, a + (c)), note(6, a & (c)), note(6, a | (c)), note(6, a ^ (c)), note(6, (c) - a), \
    note(7, (a < (uint32_t)(c)) + 2 * ((int32_t)a < (c)) + 4 * ((int32_t)a > (c)) + 8 * (a == (uint32_t)(c)))

static __attribute__((noinline)) void constants(uint32_t a)
{
    WITH(2), WITH(3), WITH(10), WITH(-7), WITH(32), WITH(-33), WITH(63), WITH(64), WITH(-65), WITH(255), WITH(2047);
    WITH(-2049), WITH(65535), WITH(0x12345678), WITH(-0x61C88647), WITH(0x7FFFFFFF), WITH(-0x40000001);
    note(6, a << 15), note(6, a << 16), note(6, a >> 31), note(6, (uint32_t)((int32_t)a >> 30));
    note(6, (uint16_t)a), note(6, (uint32_t)(int16_t)a), note(6, (uint32_t)(int8_t)a);
}

static __attribute__((noinline)) void pair(uint32_t a, uint32_t b)
{
    int32_t x = (int32_t)a, y = (int32_t)b;
    note(0, a * b), note(0, (uint64_t)a * b), note(0, (uint64_t)((int64_t)x * y)), note(0, (uint64_t)(x * (int64_t)b));
    if (b != 0)
        note(1, a / b), note(1, a % b);
    if (y != 0 && !(x == INT32_MIN && y == -1))
        note(2, (uint32_t)(x / y)), note(2, (uint32_t)(x % y));
    note(3, a << (b & 31)), note(3, a >> (b & 31)), note(3, (uint32_t)(x >> (b & 31)));
    note(3, (a < b) + 2 * (x < y) + 4 * (a >= b) + 8 * (x >= y) + 16 * (a == b) + 32 * !a);

    uint64_t wide = (uint64_t)a << 32 | b, other = (uint64_t)b << (a & 31) | 1;
    note(4, wide + other), note(4, wide - other), note(4, wide * other), note(4, wide / other), note(4, wide % other);
    note(4, (uint64_t)((int64_t)wide / (int64_t)other)), note(4, wide >> (b & 63)), note(4, wide << (b & 63));
    note(4, (uint64_t)(__builtin_popcount(a) + __builtin_clz(a | 1) + __builtin_ctzll(other) + __builtin_bswap32(b)));
}

int main(void)
{
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++) {
        constants(edges[i]);
        for (size_t j = 0; j < sizeof edges / sizeof *edges; j++)
            pair(edges[i], edges[j]);
    }
    for (int i = 0; i < 100; i++) {
        uint32_t a = any(), b = any();
        constants(a), pair(a, b), pair(-a, b), pair(a, -b);
    }
    for (int kind = 0; kind < 8; kind++)
        printf("%d: %08" PRIx32 "\n", kind, sums[kind]);
    printf("%lld %llu\n", -9007199254740993LL, 18446744073709551615ULL);
    return 0;
}
