/* Every way in which C comes by the address of code. */
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

extern void absent(void) __attribute__((weak));
static volatile int zero;
static jmp_buf landing;

static int twice(int x) { return 2 * x; }
__attribute__((section("own_code"))) static int square(int x) { return x * x; }
static int (*const constant_table[])(int) = {twice, square, abs};
__attribute__((section("own_data"))) static struct { char tag; int (*function)(int); } variable = {'v', square};

__attribute__((constructor(200))) static void second(void) { puts("constructor 200"); }
__attribute__((constructor(101))) static void first(void) { puts("constructor 101"); }
__attribute__((destructor)) static void last(void) { printf("destructor, and no newline"); }
static void farewell(void) { puts("atexit"); }
static void caught(int number) { printf("signal %d\n", number == SIGINT); }
static int descending(const void *a, const void *b) { return *(const int *)b - *(const int *)a; }

static __attribute__((noinline)) int tail_call(int (*function)(int), int x) { return function(x + 1); }

static __attribute__((noinline)) int choose(int which, int x)
{
    switch (which) {
    case 0: return x + 3;
    case 1: x *= 7; /* fall through */
    case 2: return x ^ 85;
    case 3: return twice(x) - 1;
    case 4: return x << 4;
    case 6: return -x;
    case 7: return x / 3;
    default: return 0;
    }
}

static __attribute__((noinline)) int threaded(const char *program)
{
    static void *const absolute[] = {&&add, &&multiply, &&relative};
    static const int distances[] = {&&add - &&add, &&multiply - &&add, &&done - &&add};
    static const short backwards[] = {&&add - &&done, &&multiply - &&done};
    int value = 1;
    goto *absolute[*program++ - '0'];
add:
    value += 5;
    goto *absolute[*program++ - '0'];
multiply:
    value *= 3;
    goto *(&&add + distances[*program++ - '0']);
relative:
    goto *(&&done + backwards[*program++ - '0']);
done:
    return value;
}

static __attribute__((noinline)) int descend(int depth)
{
    volatile char frame[40] = {(char)depth};
    if (depth == 5)
        longjmp(landing, 42);
    return depth > 5 ? 0 : descend(depth + 1) + frame[0];
}

int main(void)
{
    atexit(farewell);
    for (int i = zero; i < 3; i++)
        printf("%d %d\n", constant_table[i](-6), tail_call(constant_table[i], 4));
    printf("%c %d %d %d\n", variable.tag, variable.function(9), variable.function == square, absent == NULL);
    if (absent)
        absent();
    for (int i = zero - 1; i < 9; i++)
        printf("%d ", choose(i, 100));
    printf("%d\n", threaded("001102021102112" + zero));

    int numbers[] = {5, -3, 99, 12, 0, 7, 7, 41, -20, 8}, key = 12;
    qsort(numbers, 10, sizeof *numbers, descending);
    for (int i = 0; i < 10; i++)
        printf("%d ", numbers[i]);
    printf("%d\n", (int)((int *)bsearch(&key, numbers, 10, sizeof *numbers, descending) - numbers));

    signal(SIGINT, caught);
    raise(SIGINT);
    switch (setjmp(landing)) {
    case 0: return descend(zero);
    case 42: puts("landed"); break;
    default: puts("lost");
    }
    exit(7);
}
