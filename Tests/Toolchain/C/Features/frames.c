/* Calls and stack frames of every shape. */
#include <alloca.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#define SEPARATE static __attribute__((noinline))

struct wide { int32_t words[40]; int16_t half; int8_t byte; };
struct __attribute__((packed)) tight { char tag; uint32_t value; unsigned low : 3; int middle : 11; };
static volatile int one = 1;
static _Thread_local int counted = 5, cleared;

SEPARATE long long many(int a, long long b, char c, int d, short e, int f, long long g, int h, int i)
{
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i;
}

SEPARATE double mixed(int count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    double sum = 0;
    while (count--) {
        sum += va_arg(arguments, int);
        sum += va_arg(arguments, double);
    }
    va_end(arguments);
    return sum;
}

SEPARATE struct wide shifted(struct wide value, int by)
{
    for (int i = 0; i < 40; i++)
        value.words[i] += by * i;
    value.half -= 300, value.byte -= 100;
    return value;
}

SEPARATE int large_frame(int step)
{
    volatile int16_t near = -3;
    volatile int32_t far[5000];
    for (int i = 0; i < 5000; i += step)
        far[i] = i;
    far[33] = far[4999] + near;
    return far[0] + far[31] + far[32] + far[33] + far[600] + far[601];
}

SEPARATE int growing(int depth)
{
    int lengths[depth + 1];
    volatile char *bytes = alloca((size_t)depth * 3 + 1);
    for (int i = 0; i <= depth; i++)
        lengths[i] = i * depth, bytes[3 * i] = (char)i;
    int below = depth ? growing(depth - 1) : 0;
    return below + lengths[depth / 2] + bytes[3 * depth];
}

SEPARATE int aligned(void)
{
    _Alignas(64) char line[64];
    volatile uintptr_t address = (uintptr_t)line;
    return (int)(address % 64);
}

SEPARATE int ackermann(int m, int n)
{
    return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

SEPARATE int nested(int base)
{
    __attribute__((noinline)) int share(int x) { return 1000 / x + base++; }
    int first = share(7);
    return first + share(one + 2);
}

int main(void)
{
    printf("%lld\n", many(one, 1LL << 40, -2, 4, -5, 6, -(1LL << 35), 8, one));
    printf("%.2f\n", mixed(3, 1, 0.5, 2, 0.25, 3, 100.0));
    struct wide value = shifted(shifted((struct wide){{1, 2, 3}, 4, 5}, one), 10);
    printf("%d %d %d %d\n", (int)value.words[2], (int)value.words[39], value.half, value.byte);
    volatile struct tight tight = {'t', 0xA1B2C3D4, 5, -700};
    tight.value += (uint32_t)one, tight.middle -= one;
    printf("%x %d %d\n", (unsigned)tight.value, tight.low, tight.middle);
    printf("%d %d %d %d %d\n", large_frame(one), growing(20 * one), aligned(), ackermann(2, 3 * one), nested(one));
    counted += one, cleared -= one;
    printf("%d %d\n", counted, cleared);
    return 0;
}
