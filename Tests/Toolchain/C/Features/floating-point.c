/* Soft floating point and math.h. libgcc's division routines use jump tables of label differences. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile double values[] = {0.0, -0.0, 1.0, -2.5, 0.1, 1e-310, 1e300, 123456.789, INFINITY};

static unsigned long long bits(double value)
{
    unsigned long long result;
    memcpy(&result, &value, sizeof result);
    return isnan(value) ? 1 : result;
}

int main(void)
{
    for (int i = 0; i < 9; i++) {
        unsigned long long sum = 0;
        for (int j = 0; j < 9; j++) {
            double a = values[i], b = values[j];
            float x = (float)a, y = (float)b;
            sum = sum * 31 + bits(a + b) + 3 * bits(a - b) + 5 * bits(a * b) + 7 * bits(a / b) + (a < b) + 2 * (a == b);
            sum = sum * 31 + bits(x + y) + 3 * bits(x * y) + 5 * bits(x / y) + (x >= y);
        }
        printf("%016llx\n", sum);
    }

    double x = values[7], small = values[4];
    printf("%f %.3e %g %10.2f|%-8.1f|\n", x, x, small, -x, values[3]);
    printf("%d %lld %u %.1f\n", (int)-x, (long long)(x * 1e9), (unsigned)x, (double)(int64_t)(x * x));
    printf("%.9f %.9f %.9f %.9f\n", sqrt(x), sin(x), cos(small), atan2(small, x));
    printf("%.9f %.9f %.9f %.4f\n", exp(small), log(x), pow(x, small), sqrtf((float)x));
    printf("%.1f %.1f %.3f %.6f\n", floor(-x), ceil(x), fmod(x, 7), strtod("2.5e-3", NULL));
    return 0;
}
