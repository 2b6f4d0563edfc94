/* What the two halves of printf share. */
#include "formats.h"

/* The flags, in the order of their characters in "-+ #0". */
enum { TO_THE_LEFT = 1, PLUS_SIGN = 2, SPACE_FOR_SIGN = 4, ALTERNATIVE_FORM = 8, ZERO_PADDED = 16 };

/* A call of printf, and the conversion that it is at. */
struct printer {
    FILE *stream;
    int printed;
    int flags;
    int width;

    /* Negative if the format gives none. */
    int precision;
    char conversion;
};

void __io_print_bytes(struct printer *printer, const char *bytes, int count);
void __io_print_repeated(struct printer *printer, char byte, int count);

/* Prints the padding and the prefix, such as "-" or "0x", of a field whose text of so many bytes follows. */
void __io_begin_field(struct printer *printer, const char *prefix, int length);
void __io_end_field(struct printer *printer);

/* Takes the words of a double (2) or of a long double (4), the least significant first. */
void __io_print_real(struct printer *printer, const word *words, int count);

static inline const char *sign_for(const struct printer *printer, int is_negative)
{
    if (is_negative)
        return "-";
    return printer->flags & PLUS_SIGN ? "+" : printer->flags & SPACE_FOR_SIGN ? " " : "";
}

static inline const char *digits_for(const struct printer *printer)
{
    return printer->conversion >= 'a' ? "0123456789abcdef" : "0123456789ABCDEF";
}

/*
 * Divides in place, and gives the remainder. SPEAR2 has no divider, so this sums the binary expansion of 0.8, divides
 * by 8, and corrects a quotient that came out one too small.
 */
static inline __attribute__((always_inline)) unsigned divide_by_ten(uint32_t *value)
{
    uint32_t quotient = (*value >> 1) + (*value >> 2);
    quotient += quotient >> 4;
    quotient += quotient >> 8;
    quotient += quotient >> 16;
    quotient >>= 3;
    unsigned remainder = *value - quotient * 10;
    *value = quotient + (remainder > 9);
    return remainder > 9 ? remainder - 10 : remainder;
}

/* Long numbers are held in limbs of 28 bits, the least significant first, so that ten times a limb fits a word. */
enum { LIMB_BITS = 28, LIMB_MASK = (1 << LIMB_BITS) - 1 };

/* Writes the decimal digits of a long number, which it uses up, as values before end. Gives the first of them. */
char *__io_decimal_digits(uint32_t *limbs, int count, char *end);
