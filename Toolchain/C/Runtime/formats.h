/* What the formats of printf and scanf have in common. */
#include "streams.h"

#include <stdarg.h>

/* LONG_LONG also stands for long double. */
enum length { CHAR, SHORT, INT, LONG, LONG_LONG };

/* The body of a function whose last named parameter is format, and which passes the rest on as arguments. */
#define WITH_ARGUMENTS(call)         \
    {                                \
        va_list arguments;           \
        va_start(arguments, format); \
        int result = call;           \
        va_end(arguments);           \
        return result;               \
    }

static inline __attribute__((always_inline)) int parse_count(const char **format)
{
    int count = 0;
    for (; (unsigned)(**format - '0') < 10; ++*format)
        count = count * 10 + (**format - '0');
    return count;
}

static inline __attribute__((always_inline)) enum length parse_length(const char **format)
{
    char letter = **format;
    switch (letter) {
    case 'h': case 'l':
        if (*++*format != letter)
            return letter == 'h' ? SHORT : LONG;
        ++*format;
        return letter == 'h' ? CHAR : LONG_LONG;
    case 'j': case 'q': case 'L':
        ++*format;
        return LONG_LONG;
    case 'z': case 't':
        ++*format;
        return INT;
    default:
        return INT;
    }
}

static inline __attribute__((always_inline)) void store_integer(void *to, enum length length, unsigned long long value)
{
    if (length == CHAR)
        *(char *)to = (char)value;
    else if (length == SHORT)
        *(short *)to = (short)value;
    else if (length == LONG_LONG)
        *(unsigned long long *)to = value;
    else
        *(word *)to = (uint32_t)value;
}
