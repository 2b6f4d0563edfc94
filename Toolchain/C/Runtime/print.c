/* printf and its family. */
#include "print.h"

#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>

/* 64 bits in octal, and a leading 0. */
enum { MAX_INTEGER_DIGITS = 23 };

void __io_print_bytes(struct printer *printer, const char *bytes, int count)
{
    FILE *stream = printer->stream;
    printer->printed += count;
    for (const char *end = bytes + count; bytes != end; bytes++)
        put_byte((unsigned char)*bytes, stream);
}

void __io_print_repeated(struct printer *printer, char byte, int count)
{
    for (; count > 0; count--) {
        put_byte((unsigned char)byte, printer->stream);
        printer->printed++;
    }
}

/* Leaves in width the padding that is still to come. */
void __io_begin_field(struct printer *printer, const char *prefix, int length)
{
    int prefix_length = 0;
    while (prefix[prefix_length])
        prefix_length++;
    printer->width -= prefix_length + length;
    if (printer->width > 0 && !(printer->flags & (TO_THE_LEFT | ZERO_PADDED)))
        __io_print_repeated(printer, ' ', printer->width);
    if (prefix_length > 0)
        __io_print_bytes(printer, prefix, prefix_length);
    if ((printer->flags & (TO_THE_LEFT | ZERO_PADDED)) == ZERO_PADDED)
        __io_print_repeated(printer, '0', printer->width);
}

void __io_end_field(struct printer *printer)
{
    if (printer->flags & TO_THE_LEFT)
        __io_print_repeated(printer, ' ', printer->width);
}

char *__io_decimal_digits(uint32_t *limbs, int count, char *end)
{
    while (count > 1) {
        if (limbs[count - 1] == 0) {
            count--;
            continue;
        }
        unsigned remainder = 0;
        for (uint32_t *limb = limbs + count; limb-- != limbs;) {
            *limb |= remainder << LIMB_BITS;
            remainder = divide_by_ten(limb);
        }
        *--end = (char)remainder;
    }
    for (uint32_t last = count ? limbs[0] : 0; last != 0;)
        *--end = (char)divide_by_ten(&last);
    return end;
}

static char *__io_integer_digits(unsigned long long value, char conversion, char *end)
{
    if (conversion == 'o') {
        for (; value != 0; value >>= 3)
            *--end = value & 7;
        return end;
    }
    if (conversion == 'x' || conversion == 'X') {
        for (; value != 0; value >>= 4)
            *--end = value & 15;
        return end;
    }
    uint32_t limbs[] = {value & LIMB_MASK, value >> LIMB_BITS & LIMB_MASK, (uint32_t)(value >> 2 * LIMB_BITS)};
    return __io_decimal_digits(limbs, value > LIMB_MASK ? 3 : 1, end);
}

static void __io_print_integer(struct printer *printer, unsigned long long value, const char *prefix)
{
    char text[MAX_INTEGER_DIGITS], *end = text + sizeof text;
    char *first = __io_integer_digits(value, printer->conversion, end);
    if (printer->flags & ALTERNATIVE_FORM && printer->conversion == 'o')
        *--first = 0;
    if (printer->flags & ALTERNATIVE_FORM && value != 0 && (printer->conversion == 'x' || printer->conversion == 'X'))
        prefix = printer->conversion == 'x' ? "0x" : "0X";
    const char *digits = digits_for(printer);
    for (char *digit = first; digit != end; digit++)
        *digit = digits[(int)*digit];

    int length = end - first, least = 1;
    if (printer->precision >= 0) {
        least = printer->precision;
        printer->flags &= ~ZERO_PADDED;
    }
    __io_begin_field(printer, prefix, length > least ? length : least);
    if (least > length)
        __io_print_repeated(printer, '0', least - length);
    __io_print_bytes(printer, first, length);
}

static void __io_print_text(struct printer *printer, const char *text, int length)
{
    printer->flags &= ~ZERO_PADDED;
    __io_begin_field(printer, "", length);
    __io_print_bytes(printer, text, length);
}

/* The C locale has only single bytes, so a wide character is its low byte. */
static void __io_print_string(struct printer *printer, const void *text, int is_wide)
{
    unsigned most = (unsigned)printer->precision, length = 0;
    if (text && is_wide) {
        const wchar_t *wide = text;
        while (length < most && wide[length])
            length++;
        __io_begin_field(printer, "", (int)length);
        for (unsigned i = 0; i < length; i++)
            __io_print_repeated(printer, (char)wide[i], 1);
        return;
    }

    const char *narrow = text ? text : "(null)";
    while (length < most && narrow[length])
        length++;
    __io_print_text(printer, narrow, (int)length);
}

static inline int flag_for(char letter)
{
    switch (letter) {
    case '-':
        return TO_THE_LEFT;
    case '+':
        return PLUS_SIGN;
    case ' ':
        return SPACE_FOR_SIGN;
    case '#':
        return ALTERNATIVE_FORM;
    case '0':
        return ZERO_PADDED;
    default:
        return 0;
    }
}

/* Reads flags, width and precision, and gives the place after them. */
static const char *__io_parse_field(struct printer *printer, const char *format, va_list *arguments)
{
    printer->flags = 0;
    printer->width = 0;
    printer->precision = -1;
    if (*format >= 'A')
        return format;

    /* The C locale groups no thousands, so the flag ' does nothing. */
    for (; flag_for(*format) || *format == '\''; format++)
        printer->flags |= flag_for(*format);
    if (*format == '*') {
        int width = va_arg(*arguments, int);
        printer->flags |= width < 0 ? TO_THE_LEFT : 0;
        printer->width = width < 0 ? -width : width;
        format++;
    } else {
        printer->width = parse_count(&format);
    }
    if (*format != '.')
        return format;
    if (*++format == '*') {
        printer->precision = va_arg(*arguments, int);
        return format + 1;
    }
    printer->precision = parse_count(&format);
    return format;
}

static unsigned long long __io_take_integer(enum length length, int is_signed, va_list *arguments)
{
    if (length == LONG_LONG)
        return va_arg(*arguments, unsigned long long);
    int value = va_arg(*arguments, int);
    if (is_signed)
        return (unsigned long long)(length == CHAR ? (signed char)value : length == SHORT ? (short)value : value);
    return length == CHAR ? (unsigned char)value : length == SHORT ? (unsigned short)value : (unsigned)value;
}

/* 0 if there is no such conversion. */
static int __io_convert(struct printer *printer, enum length length, va_list *arguments)
{
    switch (printer->conversion) {
    case 'd': case 'i': {
        unsigned long long value = __io_take_integer(length, 1, arguments);
        int is_negative = (long long)value < 0;
        __io_print_integer(printer, is_negative ? -value : value, sign_for(printer, is_negative));
        return 1;
    }
    case 'u': case 'o': case 'x': case 'X':
        __io_print_integer(printer, __io_take_integer(length, 0, arguments), "");
        return 1;
    case 'p': {
        uintptr_t address = (uintptr_t)va_arg(*arguments, void *);
        printer->conversion = 'x';
        if (address)
            __io_print_integer(printer, address, "0x");
        else
            __io_print_text(printer, "(nil)", 5);
        return 1;
    }
    case 'c':
        __io_print_text(printer, &(char){(char)va_arg(*arguments, int)}, 1);
        return 1;
    case 's':
        __io_print_string(printer, va_arg(*arguments, const void *), length == LONG);
        return 1;
    case 'a': case 'e': case 'f': case 'g': case 'A': case 'E': case 'F': case 'G':
        if (length == LONG_LONG)
            __io_print_real(printer, (const word *)&(long double){va_arg(*arguments, long double)}, 4);
        else
            __io_print_real(printer, (const word *)&(double){va_arg(*arguments, double)}, 2);
        return 1;
    case 'n':
        store_integer(va_arg(*arguments, void *), length, (unsigned)printer->printed);
        printer->width = 0;
        return 1;
    case '%':
        __io_print_bytes(printer, "%", 1);
        printer->width = 0;
        return 1;
    default:
        return 0;
    }
}

static int __io_format(FILE *stream, const char *format, va_list arguments)
{
    struct printer printer;
    printer.stream = stream;
    printer.printed = 0;

    /* Only a failure during this call makes it fail. */
    int had_failed = stream->_flags & HAS_FAILED;
    stream->_flags &= ~HAS_FAILED;
    while (*format) {
        const char *start = format;
        if (*format != '%') {
            for (; *format && *format != '%'; format++)
                put_byte((unsigned char)*format, stream);
            printer.printed += format - start;
            continue;
        }

        format = __io_parse_field(&printer, format + 1, &arguments);
        enum length length = parse_length(&format);
        printer.conversion = *format;
        format += *format != 0;
        if (__io_convert(&printer, length, &arguments))
            __io_end_field(&printer);
        else
            __io_print_bytes(&printer, start, format - start);
    }
    int result = stream->_flags & HAS_FAILED ? -1 : printer.printed;
    stream->_flags |= had_failed;
    return result;
}

static int __io_format_string(char *text, size_t size, const char *format, va_list arguments)
{
    /* A string has no device, so these are all the fields that put_byte reads. */
    FILE stream;
    stream._flags = IS_STRING;
    stream._port = NULL;
    stream._next = (unsigned char *)text;
    stream._write_end = size == 0 ? NULL : stream._next + (size < INT_MAX ? size : INT_MAX) - 1;
    int length = __io_format(&stream, format, arguments);
    if (size > 0)
        *stream._next = 0;
    return length;
}

REPLACEABLE int vfprintf(FILE *stream, const char *format, va_list arguments)
{
    return __io_format(stream, format, arguments);
}

REPLACEABLE int vprintf(const char *format, va_list arguments)
{
    return __io_format(stdout, format, arguments);
}

REPLACEABLE int vdprintf(int descriptor, const char *format, va_list arguments)
{
    FILE stream = {._flags = _FDEV_SETUP_WRITE, ._device = &__io_descriptor_device, ._descriptor = descriptor};
    return __io_format(&stream, format, arguments);
}

REPLACEABLE int vsnprintf(char *text, size_t size, const char *format, va_list arguments)
{
    return __io_format_string(text, size, format, arguments);
}

REPLACEABLE int vsprintf(char *text, const char *format, va_list arguments)
{
    return __io_format_string(text, INT_MAX, format, arguments);
}

REPLACEABLE int vasprintf(char **text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)__io_format_string(NULL, 0, format, again) + 1;
    va_end(again);
    *text = malloc(size);
    return *text ? __io_format_string(*text, size, format, arguments) : -1;
}

REPLACEABLE int printf(const char *format, ...) WITH_ARGUMENTS(__io_format(stdout, format, arguments))
REPLACEABLE int fprintf(FILE *stream, const char *format, ...) WITH_ARGUMENTS(__io_format(stream, format, arguments))
REPLACEABLE int dprintf(int descriptor, const char *format, ...) WITH_ARGUMENTS(vdprintf(descriptor, format, arguments))
REPLACEABLE int asprintf(char **text, const char *format, ...) WITH_ARGUMENTS(vasprintf(text, format, arguments))
REPLACEABLE int sprintf(char *text, const char *format, ...)
    WITH_ARGUMENTS(__io_format_string(text, INT_MAX, format, arguments))
REPLACEABLE int snprintf(char *text, size_t size, const char *format, ...)
    WITH_ARGUMENTS(__io_format_string(text, size, format, arguments))
