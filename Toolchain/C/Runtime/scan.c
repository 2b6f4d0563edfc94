/* scanf and its family. */
#include "formats.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>

/* Longer than any number that a program prints on purpose. A longer one does not match. */
enum { MAX_REAL_BYTES = 400 };

/* What a directive came to. */
enum outcome { MATCHED, MISMATCHED, ENDED };

/* A call of scanf, and the conversion that it is at. */
struct scanner {
    FILE *stream;
    int taken;

    /* The bytes that the field may still take. */
    int width;
    enum length length;

    /* Null if the field is only skipped. */
    void *target;
};

/* EOF also at the end of the field. */
static int __io_take(struct scanner *scanner)
{
    if (scanner->width == 0)
        return EOF;
    int byte = get_byte(scanner->stream);
    if (byte != EOF) {
        scanner->width--;
        scanner->taken++;
    }
    return byte;
}

static void __io_put_back(struct scanner *scanner, int byte)
{
    if (__io_unget(byte, scanner->stream) != EOF)
        scanner->taken--;
}

/* Takes the first byte of a field of so many bytes, after any white space if it is to be skipped. */
static int __io_take_first(struct scanner *scanner, int width, int skips_space)
{
    int byte;
    do {
        scanner->width = width;
        byte = __io_take(scanner);
    } while (skips_space && isspace(byte));
    return byte;
}

static inline unsigned digit_value(int byte)
{
    if (isdigit(byte))
        return (unsigned)(byte - '0');
    return isalpha(byte) ? (unsigned)(tolower(byte) - 'a' + 10) : UINT_MAX;
}

/* Most numbers fit a word, and a product of two words is slow. */
static inline unsigned long long times_base(unsigned long long value, unsigned base)
{
    if (base != 10)
        return base == 16 ? value << 4 : value << 3;
    return value < UINT32_MAX / 10 ? (uint32_t)value * 10 : value * 10;
}

/* Base 0 lets the number's prefix decide. */
static enum outcome __io_scan_integer(struct scanner *scanner, int byte, unsigned base)
{
    int is_negative = byte == '-', has_digits = 0;
    if (byte == '-' || byte == '+')
        byte = __io_take(scanner);
    if (byte == '0' && (base == 0 || base == 16)) {
        has_digits = 1;
        byte = __io_take(scanner);
        if (tolower(byte) == 'x') {
            base = 16;
            byte = __io_take(scanner);
        }
    }
    if (base == 0)
        base = has_digits ? 8 : 10;

    unsigned long long value = 0;
    for (; digit_value(byte) < base; byte = __io_take(scanner)) {
        value = times_base(value, base) + digit_value(byte);
        has_digits = 1;
    }
    __io_put_back(scanner, byte);
    if (!has_digits)
        return MISMATCHED;
    if (scanner->target)
        store_integer(scanner->target, scanner->length, is_negative ? -value : value);
    return MATCHED;
}

/* Whether the byte can follow the text so far in a floating-point number. The text has no sign, and is lower-case. */
static int __io_continues_real(const char *text, const char *end, int byte)
{
    int first = text == end ? byte : text[0];
    if (first == 'i' || first == 'n')
        return byte != 0 && byte == (first == 'i' ? "infinity" : "nan")[end - text];
    if (isdigit(byte))
        return 1;
    if (byte == 'x')
        return end - text == 1 && first == '0';

    int is_hexadecimal = end - text > 1 && text[1] == 'x';
    int exponent_letter = is_hexadecimal ? 'p' : 'e';
    if (byte == '+' || byte == '-')
        return text != end && end[-1] == exponent_letter;
    for (const char *earlier = text; earlier != end; earlier++) {
        if (*earlier == exponent_letter || (*earlier == '.' && byte == '.'))
            return 0;
    }
    return byte == '.' || (byte == exponent_letter && text != end) || (is_hexadecimal && isxdigit(byte));
}

static enum outcome __io_scan_real(struct scanner *scanner, int byte)
{
    char text[MAX_REAL_BYTES + 1], *next = text, *converted;
    if (byte == '-' || byte == '+') {
        *next++ = (char)byte;
        byte = __io_take(scanner);
    }
    for (char *unsigned_text = next; __io_continues_real(unsigned_text, next, tolower(byte)); next++) {
        if (next == text + MAX_REAL_BYTES)
            return MISMATCHED;
        *next = (char)tolower(byte);
        byte = __io_take(scanner);
    }
    __io_put_back(scanner, byte);
    *next = 0;

    union {
        float single;
        double twice;
        long double longest;
    } value;
    if (scanner->length == LONG_LONG)
        value.longest = strtold(text, &converted);
    else if (scanner->length == LONG)
        value.twice = strtod(text, &converted);
    else
        value.single = strtof(text, &converted);
    if (converted == text)
        return MISMATCHED;

    if (scanner->target && scanner->length == LONG_LONG)
        *(long double *)scanner->target = value.longest;
    else if (scanner->target && scanner->length == LONG)
        *(double *)scanner->target = value.twice;
    else if (scanner->target)
        *(float *)scanner->target = value.single;
    return MATCHED;
}

/* A set lies between [ and ] in the format. A ] that comes first belongs to it. */
static const char *__io_end_of_set(const char *set)
{
    set += *set == '^';
    set += *set == ']';
    while (*set && *set != ']')
        set++;
    return set;
}

static int __io_is_in_set(int byte, const unsigned char *set, const unsigned char *end)
{
    int is_negated = *set == '^';
    for (set += is_negated; set != end; set++) {
        int first = *set;
        if (end - set > 2 && set[1] == '-' && set[2] >= first)
            set += 2;
        if (byte >= first && byte <= *set)
            return !is_negated;
    }
    return is_negated;
}

static inline void store_character(const struct scanner *scanner, int index, int byte)
{
    if (scanner->target && scanner->length == LONG)
        ((wchar_t *)scanner->target)[index] = byte;
    else if (scanner->target)
        ((char *)scanner->target)[index] = (char)byte;
}

/* For %c, %s and %[, whose set begins after the conversion's letter. */
static enum outcome __io_scan_text(struct scanner *scanner, int byte, const char *letter)
{
    const char *set_end = *letter == '[' ? __io_end_of_set(letter + 1) : NULL;
    int count = 0;
    for (; byte != EOF; byte = __io_take(scanner)) {
        if (*letter == 's' && isspace(byte))
            break;
        if (set_end && !__io_is_in_set(byte, (const unsigned char *)letter + 1, (const unsigned char *)set_end))
            break;
        store_character(scanner, count++, byte);
    }
    __io_put_back(scanner, byte);
    if (count == 0)
        return MISMATCHED;
    if (*letter != 'c')
        store_character(scanner, count, 0);
    return MATCHED;
}

static enum outcome __io_scan_field(struct scanner *scanner, const char *letter, int width)
{
    if (width == 0)
        width = *letter == 'c' ? 1 : INT_MAX;
    int byte = __io_take_first(scanner, width, *letter != 'c' && *letter != '[');
    if (byte == EOF)
        return ENDED;

    switch (*letter) {
    case 'd': case 'u':
        return __io_scan_integer(scanner, byte, 10);
    case 'i':
        return __io_scan_integer(scanner, byte, 0);
    case 'o':
        return __io_scan_integer(scanner, byte, 8);
    case 'x': case 'X': case 'p':
        return __io_scan_integer(scanner, byte, 16);
    case 'a': case 'e': case 'f': case 'g': case 'A': case 'E': case 'F': case 'G':
        return __io_scan_real(scanner, byte);
    case 'c': case 's': case '[':
        return __io_scan_text(scanner, byte, letter);
    default:
        __io_put_back(scanner, byte);
        return MISMATCHED;
    }
}

static enum outcome __io_scan_literal(struct scanner *scanner, unsigned char expected)
{
    int byte = __io_take_first(scanner, 1, isspace(expected) || expected == '%');
    if (byte == expected)
        return MATCHED;
    __io_put_back(scanner, byte);
    if (isspace(expected))
        return MATCHED;
    return byte == EOF ? ENDED : MISMATCHED;
}

static int __io_scan(FILE *stream, const char *format, va_list arguments)
{
    struct scanner scanner;
    scanner.stream = stream;
    scanner.taken = 0;
    int assigned = 0;
    enum outcome outcome = MATCHED;
    for (; outcome == MATCHED && *format; format += *format != 0) {
        if (*format != '%' || *++format == '%') {
            outcome = __io_scan_literal(&scanner, (unsigned char)*format);
            continue;
        }

        int is_skipped = *format == '*';
        format += is_skipped;
        int width = parse_count(&format);
        scanner.length = parse_length(&format);
        scanner.target = is_skipped ? NULL : va_arg(arguments, void *);
        if (*format == 'n') {
            if (!is_skipped)
                store_integer(scanner.target, scanner.length, (unsigned)scanner.taken);
            continue;
        }

        outcome = __io_scan_field(&scanner, format, width);
        assigned += outcome == MATCHED && !is_skipped;
        if (*format == '[')
            format = __io_end_of_set(format + 1);
    }
    return outcome == ENDED && assigned == 0 ? EOF : assigned;
}

static int __io_scan_string(const char *text, const char *format, va_list arguments)
{
    /* A string has no device, so these are all the fields that get_byte reads. */
    FILE stream;
    stream._flags = IS_STRING | _FDEV_SETUP_READ;
    stream._next = (unsigned char *)text;
    while (*text)
        text++;
    stream._read_end = (unsigned char *)text;
    return __io_scan(&stream, format, arguments);
}

REPLACEABLE int vfscanf(FILE *stream, const char *format, va_list arguments)
{
    return __io_scan(stream, format, arguments);
}

REPLACEABLE int vscanf(const char *format, va_list arguments)
{
    return __io_scan(stdin, format, arguments);
}

REPLACEABLE int vsscanf(const char *text, const char *format, va_list arguments)
{
    return __io_scan_string(text, format, arguments);
}

REPLACEABLE int scanf(const char *format, ...) WITH_ARGUMENTS(__io_scan(stdin, format, arguments))
REPLACEABLE int fscanf(FILE *stream, const char *format, ...) WITH_ARGUMENTS(__io_scan(stream, format, arguments))
REPLACEABLE int sscanf(const char *text, const char *format, ...)
    WITH_ARGUMENTS(__io_scan_string(text, format, arguments))
