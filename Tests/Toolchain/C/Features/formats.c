/* printf and scanf on seeded random formats and values. rand() gives the host's numbers, so both runs pick the same. */
#define _GNU_SOURCE
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PICK(choices) choices[rand() % (sizeof choices / sizeof *choices)]

static const char *const flags[] = {"", "", "-", "+", " ", "#", "0", "+0", "-#", "-0 "};
static const char *const widths[] = {"", "", "1", "7", "26"};
static const char *const precisions[] = {"", "", ".", ".0", ".1", ".2", ".3", ".17", ".40"};

static const char *format_for(const char *conversion)
{
    static char format[32];
    const char *flag = PICK(flags), *width = PICK(widths), *precision = PICK(precisions);
    sprintf(format, "[%%%s%s%s%s]\n", flag, width, precision, conversion);
    fputs(format + 1, stdout);
    return format;
}

static unsigned long long random_bits(void)
{
    unsigned long long bits = 0;
    for (int i = 0; i < 3; i++)
        bits = bits << 24 ^ (unsigned)rand();
    return bits;
}

static double random_real(void)
{
    static const double edges[] = {
        0, -0.0, 0.5, 1.5, 2.5, 0.125, 0.375, 9.5, 99.95, 1e-4, 9.9999e-5, 1e5, 1e22, 1e23, 0.1, 1.0 / 3,
        DBL_MAX, DBL_MIN, 5e-324, INFINITY, -INFINITY, NAN,
    };
    unsigned long long bits = random_bits();
    double any;
    memcpy(&any, &bits, sizeof any);
    switch (rand() % 4) {
    case 0:
        return PICK(edges);
    case 1:
        return any;
    case 2:
        return ldexp((int)(bits & 0xFFF) - 2000, -(rand() % 12));
    default:
        return ldexp((double)(long long)bits, -(rand() % 90));
    }
}

static void print_at_random(void)
{
    static const char *const reals[] = {"f", "e", "g", "a", "E", "G", "A", "F"}, *const longest[] = {"Lf", "Le", "Lg"};
    static const char *const words[] = {"d", "i", "u", "x", "X", "o", "hd", "hhd", "hu", "hhx"};
    static const char *const long_words[] = {"lld", "llu", "llx", "llo", "jd"};
    double real = random_real();
    unsigned long long bits = random_bits();
    bits = rand() % 8 ? bits >> rand() % 64 : 0;
    int printed = printf(format_for(PICK(reals)), real);
    printed += printf(format_for(PICK(longest)), (long double)real);
    printed += printf(format_for(PICK(words)), (int)bits);
    printed += printf(format_for(PICK(long_words)), bits);
    printf("%d\n", printed);
}

static void scan_numbers(const char *text)
{
    int whole = 0, taken = -1;
    long long longest = 0;
    short narrow = 0;
    float single = 0;
    double twice = 0;
    printf("%s: %d", text, sscanf(text, "%i%n", &whole, &taken));
    printf(" %d", sscanf(text, "%lld", &longest));
    printf(" %d", sscanf(text, "%3hx", &narrow));
    printf(" %d", sscanf(text, "%f", &single));
    printf(" %d %lld %d %a %d", whole, longest, narrow, single, taken);
    printf(" %d", sscanf(text, "%lf%n", &twice, &taken));
    printf(" %a %d\n", twice, taken);
}

int main(void)
{
    srand(7);
    for (int i = 0; i < 250; i++)
        print_at_random();

    char text[16] = "", other[16] = "", letter = 0, *made;
    int count = 0, number = 0;
    printf("[%*d|%-*d|%.*f|%.*s|%5.2s|%-3c|%%|%ls|%p|%zu]%n", 4, 1, -4, 2, -1, 0.5, 2, "abc", "xyz", 'c', L"wide",
        (void *)0, sizeof(char), &count);
    printf(" %d %d", count, snprintf(NULL, 0, "%d", count));
    printf(" %d %s", snprintf(text, 4, "%d", count * 1000), text);
    printf(" %s\n", asprintf(&made, "%5d|%s", count, text) == 9 ? made : "");

    static const char *const numbers[] = {
        "", " ", "12", " -0x1F ", "017", "+7e2x", "1.5.5", ".25e-1-", "-inf", "INFINITY", "abc", "-", "0x1.8p1", "0",
    };
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        scan_numbers(numbers[i]);

    long double longest = 0;
    count = sscanf("ab-c]:rest 5% x2.5", "%[]a-c-]:%[^ ] %d%% %c%Lf", text, other, &number, &letter, &longest);
    printf("%d %s %s %d %c %Lg\n", count, text, other, number, letter, longest);
    printf("%d ", sscanf("1,x", "%d,%d", &number, &count));
    printf("%d ", sscanf("abcdef 9", "%*2s%3s%*c%d", text, &number));
    printf("%s %d %d\n", text, number, sscanf("4000000000000", "%*d %d", &count));
}
