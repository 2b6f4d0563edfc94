/* Reading and writing a line at a time. */
#include "streams.h"

#include <stdlib.h>

enum { FIRST_LINE_BYTES = 120 };

static int __io_put_text(const char *text, FILE *stream)
{
    for (; *text; text++) {
        if (put_byte((unsigned char)*text, stream) == EOF)
            return EOF;
    }
    return 1;
}

REPLACEABLE int fputs(const char *text, FILE *stream)
{
    return __io_put_text(text, stream);
}

REPLACEABLE int puts(const char *text)
{
    return __io_put_text(text, stdout) == EOF ? EOF : put_byte('\n', stdout);
}

REPLACEABLE char *fgets(char *line, int size, FILE *stream)
{
    if (size < 1)
        return NULL;

    char *next = line, *last = line + size - 1;
    int byte = 0;
    while (next != last && byte != '\n' && (byte = get_byte(stream)) != EOF)
        *next++ = (char)byte;
    if (byte == EOF && (next == line || !(stream->_flags & HAS_ENDED)))
        return NULL;
    *next = 0;
    return line;
}

REPLACEABLE char *gets(char *line)
{
    char *next = line;
    int byte;
    while ((byte = get_byte(stdin)) != EOF && byte != '\n')
        *next++ = (char)byte;
    if (byte == EOF && next == line)
        return NULL;
    *next = 0;
    return line;
}

REPLACEABLE ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    size_t length = 0;
    if (!*line)
        *capacity = 0;
    for (int byte = EOF; byte != (unsigned char)delimiter && (byte = get_byte(stream)) != EOF;) {
        if (length + 2 > *capacity) {
            size_t larger = length < FIRST_LINE_BYTES / 2 ? FIRST_LINE_BYTES : 2 * length;
            char *moved = realloc(*line, larger);
            if (!moved)
                return fail(ENOMEM);
            *line = moved;
            *capacity = larger;
        }
        (*line)[length++] = (char)byte;
    }
    if (length == 0)
        return -1;
    (*line)[length] = 0;
    return (ssize_t)length;
}

REPLACEABLE ssize_t getline(char **line, size_t *capacity, FILE *stream)
{
    return getdelim(line, capacity, '\n', stream);
}
