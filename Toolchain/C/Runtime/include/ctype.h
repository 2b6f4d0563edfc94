/*
 * Character classes by comparison. picolibc's macros can use a table that is built for unsigned char, and here char is
 * signed.
 */
#ifndef __SPEAR2_CTYPE_H
#define __SPEAR2_CTYPE_H
#include_next <ctype.h>

#define __CLASS(name, test) \
    static __inline__ __attribute__((__always_inline__)) int __spear2_##name(int __c) { return test; }
#define __WITHIN(value, first, last) ((unsigned)(value) - (first) <= (last) - (first))

#undef isalnum
#undef isalpha
#undef isblank
#undef iscntrl
#undef isdigit
#undef isgraph
#undef islower
#undef isprint
#undef ispunct
#undef isspace
#undef isupper
#undef isxdigit
#undef tolower
#undef toupper

__CLASS(isdigit, __WITHIN(__c, '0', '9'))
__CLASS(islower, __WITHIN(__c, 'a', 'z'))
__CLASS(isupper, __WITHIN(__c, 'A', 'Z'))
__CLASS(isalpha, __spear2_islower(__c | 0x20))
__CLASS(isalnum, __spear2_isalpha(__c) || __spear2_isdigit(__c))
__CLASS(isxdigit, __spear2_isdigit(__c) || __WITHIN(__c | 0x20, 'a', 'f'))
__CLASS(isblank, __c == ' ' || __c == '\t')
__CLASS(isspace, __c == ' ' || __WITHIN(__c, '\t', '\r'))
__CLASS(iscntrl, __WITHIN(__c, 0, 31) || __c == 127)
__CLASS(isprint, __WITHIN(__c, ' ', '~'))
__CLASS(isgraph, __WITHIN(__c, '!', '~'))
__CLASS(ispunct, __spear2_isgraph(__c) && !__spear2_isalnum(__c))
__CLASS(tolower, __spear2_isupper(__c) ? __c + 0x20 : __c)
__CLASS(toupper, __spear2_islower(__c) ? __c - 0x20 : __c)
#undef __CLASS
#undef __WITHIN

#define isalnum(c) __spear2_isalnum(c)
#define isalpha(c) __spear2_isalpha(c)
#define isblank(c) __spear2_isblank(c)
#define iscntrl(c) __spear2_iscntrl(c)
#define isdigit(c) __spear2_isdigit(c)
#define isgraph(c) __spear2_isgraph(c)
#define islower(c) __spear2_islower(c)
#define isprint(c) __spear2_isprint(c)
#define ispunct(c) __spear2_ispunct(c)
#define isspace(c) __spear2_isspace(c)
#define isupper(c) __spear2_isupper(c)
#define isxdigit(c) __spear2_isxdigit(c)
#define tolower(c) __spear2_tolower(c)
#define toupper(c) __spear2_toupper(c)
#endif
