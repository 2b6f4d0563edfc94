/*
 * printf's floating-point conversions. They print the exact value, rounded half to even, as Linux does, so that output
 * can be compared with a run on the host. They use integers alone.
 */
#include "print.h"

enum { DEFAULT_PRECISION = 6, MAX_WORDS = 4, DIGITS_IN_A_LIMB = 9 };

/* The value is mantissa * 2^exponent. A normal number's leading 1 is bit fraction_bits of the mantissa. */
struct real {
    uint32_t mantissa[MAX_WORDS];
    int exponent;
    int fraction_bits;
};

/* Digits as values, of which the first so many stand before the point. There is room for a carry before the first. */
struct digits {
    char *first;
    int count;
    int before_point;
};

static inline int smaller(int a, int b)
{
    return a < b ? a : b;
}

static inline uint32_t word_at(const struct real *real, int index)
{
    return (unsigned)index < MAX_WORDS ? real->mantissa[index] : 0;
}

/* The mantissa's bits from this one upwards; those outside it are 0. */
static uint32_t __io_bits_from(const struct real *real, int bit)
{
    int shift = bit & 31;
    uint32_t low = word_at(real, bit >> 5) >> shift;
    return shift == 0 ? low : low | word_at(real, (bit >> 5) + 1) << (32 - shift);
}

/* Keeps so many digits. has_more says that the value goes on beyond those that are held. */
static void __io_round(struct digits *digits, int kept, int base, int has_more)
{
    if (digits->count <= kept)
        return;

    char *digit = digits->first + kept;
    digits->first[-1] = 0;
    for (int i = kept + 1; i < digits->count; i++)
        has_more |= digits->first[i];
    digits->count = kept;
    if (2 * *digit < base || (2 * *digit == base && !has_more && digit[-1] % 2 == 0))
        return;

    while (++*--digit == base)
        *digit = 0;
    if (digit < digits->first) {
        digits->first--;
        digits->count++;
        digits->before_point++;
    }
}

/* Prints the digits from one place up to another. Those that are not held are 0. */
static void __io_print_digits(struct printer *printer, const struct digits *digits, int from, int to)
{
    const char *letters = digits_for(printer);
    printer->printed += to - from;
    for (; from < to; from++)
        put_byte((unsigned)from < (unsigned)digits->count ? letters[(int)digits->first[from]] : '0', printer->stream);
}

/* The digits before the place called point, the point, those of the precision, and the suffix. */
static void __io_print_number(
    struct printer *printer, const char *prefix, const struct digits *digits, int point, const char *suffix, int length)
{
    int whole = point > 0 ? point : 1;
    int has_point = printer->precision > 0 || printer->flags & ALTERNATIVE_FORM;
    __io_begin_field(printer, prefix, whole + has_point + printer->precision + length);
    __io_print_digits(printer, digits, point - whole, point);
    __io_print_bytes(printer, ".", has_point);
    __io_print_digits(printer, digits, point, point + printer->precision);
    __io_print_bytes(printer, suffix, length);
}

static void __io_print_with_exponent(
    struct printer *printer, const char *prefix, const struct digits *digits, int exponent, char letter)
{
    char suffix[8], *end = suffix + sizeof suffix, *next = end;
    int fewest_digits = letter == 'e' ? 2 : 1;
    for (uint32_t size = (uint32_t)(exponent < 0 ? -exponent : exponent); size != 0 || end - next < fewest_digits;)
        *--next = (char)('0' + divide_by_ten(&size));
    *--next = exponent < 0 ? '-' : '+';
    *--next = printer->conversion >= 'a' ? letter : (char)(letter - 'a' + 'A');
    __io_print_number(printer, prefix, digits, 1, next, end - next);
}

static void __io_print_hexadecimal(struct printer *printer, const struct real *real, const char *sign)
{
    char values[2 + 32 * MAX_WORDS / 4];
    struct digits digits = {values + 1, 0, 1};
    for (int bit = real->fraction_bits; bit >= 0; bit -= 4)
        digits.first[digits.count++] = __io_bits_from(real, bit) & 15;
    while (digits.count > 1 && digits.first[digits.count - 1] == 0)
        digits.count--;
    int is_zero = digits.count == 1 && digits.first[0] == 0;
    if (printer->precision < 0)
        printer->precision = digits.count - 1;
    __io_round(&digits, printer->precision + 1, 16, 0);

    char prefix[] = {*sign, '0', printer->conversion == 'a' ? 'x' : 'X', 0};
    int exponent = is_zero ? 0 : real->exponent + real->fraction_bits;
    __io_print_with_exponent(printer, *sign ? prefix : prefix + 1, &digits, exponent, 'p');
}

/* %g has rounded to its significant digits; this picks the style that it prints them in. */
static char __io_choose_style(struct printer *printer, struct digits *digits)
{
    int exponent = digits->before_point - 1;
    int is_fixed = exponent >= -4 && exponent <= printer->precision;
    int point = is_fixed ? digits->before_point : 1;
    printer->precision += 1 - point;
    if (!(printer->flags & ALTERNATIVE_FORM)) {
        while (digits->count > 0 && digits->first[digits->count - 1] == 0)
            digits->count--;
        printer->precision = digits->count > point ? smaller(printer->precision, digits->count - point) : 0;
    }
    return is_fixed ? 'f' : 'e';
}

/* Multiplies a fraction by ten, and gives the digit that comes out at the top. */
static inline char next_digit(uint32_t *limb, const uint32_t *end)
{
    uint32_t carry = 0;
    for (; limb != end; limb++) {
        carry += *limb * 10;
        *limb = carry & LIMB_MASK;
        carry >>= LIMB_BITS;
    }
    return (char)carry;
}

static inline uint32_t *first_nonzero(uint32_t *limb, const uint32_t *end)
{
    while (limb != end && *limb == 0)
        limb++;
    return limb;
}

static int __io_limbs_for(int bits)
{
    int limbs = 0;
    for (; bits > 0; bits -= LIMB_BITS)
        limbs++;
    return limbs;
}

static void __io_print_decimal(struct printer *printer, const struct real *real, int is_zero, const char *sign)
{
    char style = printer->conversion | ('a' - 'A');
    if (printer->precision < 0)
        printer->precision = DEFAULT_PRECISION;
    if (style == 'g' && printer->precision > 0)
        printer->precision--;

    /* The value as a fixed-point number, whose point lies between two limbs. */
    int fraction_limbs = is_zero ? 0 : __io_limbs_for(-real->exponent);
    int whole_limbs = __io_limbs_for(real->exponent + real->fraction_bits + 1);
    uint32_t limbs[fraction_limbs + whole_limbs + 1], *point = limbs + fraction_limbs;
    for (int i = -fraction_limbs; i < whole_limbs; i++)
        point[i] = __io_bits_from(real, i * LIMB_BITS - real->exponent) & LIMB_MASK;

    /* A fraction of n bits has at most n decimal digits. */
    int room_before = 1 + whole_limbs * DIGITS_IN_A_LIMB;
    char values[room_before + smaller(printer->precision, fraction_limbs * LIMB_BITS) + 2];
    struct digits digits;
    digits.first = __io_decimal_digits(point, whole_limbs, values + room_before);
    digits.count = values + room_before - digits.first;
    digits.before_point = is_zero ? 1 : digits.count;

    int kept = printer->precision + (style == 'f' ? digits.before_point : 1);
    uint32_t *fraction = first_nonzero(limbs, point);
    for (; digits.count <= kept && fraction != point; fraction = first_nonzero(fraction, point)) {
        char digit = next_digit(fraction, point);
        if (digit == 0 && digits.count == 0 && style != 'f')
            digits.before_point--;
        else
            digits.first[digits.count++] = digit;
    }
    __io_round(&digits, kept, 10, fraction != point);

    if (style == 'g')
        style = __io_choose_style(printer, &digits);
    if (style == 'f')
        __io_print_number(printer, sign, &digits, digits.before_point, "", 0);
    else
        __io_print_with_exponent(printer, sign, &digits, digits.before_point - 1, 'e');
}

void __io_print_real(struct printer *printer, const word *words, int count)
{
    /* The top word has the sign, the exponent and the start of the fraction. */
    uint32_t top = words[count - 1];
    int top_fraction_bits = count == 2 ? 20 : 16;
    int largest_exponent = INT32_MAX >> top_fraction_bits;
    int exponent = (int)(top & INT32_MAX) >> top_fraction_bits;
    const char *sign = sign_for(printer, top >> 31);

    struct real real;
    for (int i = 0; i < MAX_WORDS; i++)
        real.mantissa[i] = i < count ? words[i] : 0;
    real.mantissa[count - 1] &= (1u << top_fraction_bits) - 1;
    int has_fraction = (real.mantissa[0] | real.mantissa[1] | real.mantissa[2] | real.mantissa[3]) != 0;
    if (exponent == largest_exponent) {
        const char *names = printer->conversion >= 'a' ? "infnan" : "INFNAN";
        printer->flags &= ~ZERO_PADDED;
        __io_begin_field(printer, sign, 3);
        __io_print_bytes(printer, has_fraction ? names + 3 : names, 3);
        return;
    }

    real.mantissa[count - 1] |= (uint32_t)(exponent != 0) << top_fraction_bits;
    real.fraction_bits = 32 * (count - 1) + top_fraction_bits;
    real.exponent = (exponent != 0 ? exponent : 1) - largest_exponent / 2 - real.fraction_bits;
    if (printer->conversion == 'a' || printer->conversion == 'A')
        __io_print_hexadecimal(printer, &real, sign);
    else
        __io_print_decimal(printer, &real, exponent == 0 && !has_fraction, sign);
}
