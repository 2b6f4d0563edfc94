/* Arguments, standard input, the heap, strings and errno. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *(*volatile move)(void *, const void *, size_t) = memmove;
static void *(*volatile fill)(void *, int, size_t) = memset;

static unsigned overlapping_moves(void)
{
    unsigned sum = 0;
    for (int from = 0; from < 9; from++) {
        for (int to = 0; to < 9; to++) {
            for (size_t length = 0; length < 14; length += 1 + length / 4) {
                _Alignas(4) unsigned char bytes[] = "abcdefghijklmnopqrstuvwxyz";
                move(bytes + to, bytes + from, length);
                fill(bytes + 14 + from, 0x180 + to, length / 4);
                for (size_t i = 0; i < sizeof bytes; i++)
                    sum = sum * 33 + bytes[i];
                fill(bytes + to, from, length);
                sum += bytes[to + length] + bytes[to + length / 2];
            }
        }
    }
    return sum;
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        printf("[%s]", argv[i]);
    printf(" %d\n", argv[argc] == NULL);

    int number;
    double real;
    char word[16], line[64];
    int fields = scanf("%d %15s %lf ", &number, word, &real);
    printf("%d: %5d|%-6s|%.2f|%#x|%c\n", fields, number, word, real, 255, toupper(word[0]));
    while (fgets(line, sizeof line, stdin))
        printf("%zu %s", strlen(line), line);
    printf("\n%d\n", getchar());

    int *squares = calloc(10, sizeof *squares), total = squares[9];
    for (int length = 10; length < 3000; length *= 2) {
        char *between = malloc(100);
        squares = realloc(squares, (size_t)length * sizeof *squares);
        squares[length - 1] = length;
        total += squares[9];
        free(between);
    }
    printf("%d %u\n", total, overlapping_moves());

    errno = 0;
    strtoll("99999999999999999999999", NULL, 10);
    snprintf(line, 12, "%s,%s,%d", "one", "two", 123450 + argc);
    printf("%d %s %d\n", errno == ERANGE, strstr(line, "two"), memcmp(line, "onf", 3) < 0);
    for (char *part = strtok(line, ","); part; part = strtok(NULL, ","))
        puts(part);
    char plain = (char)(200 + argc);
    printf("%d\n", plain < 0);
    for (int c = EOF; c < 256; c++) {
        printf("%x", !!isalpha(c) + 2 * !!isspace(c) + 3 * !!ispunct(c) + 4 * !!isxdigit(c) + 5 * !!iscntrl(c));
        printf("%x", !!isupper(c) + 2 * !!isprint(c) + 4 * !!isdigit(c));
    }
    return argc;
}
