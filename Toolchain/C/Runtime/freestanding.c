/* The little library of a program built with -nostdlib. */
#include "devices.h"

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);

REPLACEABLE int putchar(int character)
{
    console_put((unsigned char)character);
    return (unsigned char)character;
}

/* There is no free. */
REPLACEABLE void *malloc(size_t bytes)
{
    void *block = bytes > PTRDIFF_MAX - 15 ? (void *)-1 : sbrk((ptrdiff_t)((bytes + 15) & ~(size_t)15));
    return block == (void *)-1 ? NULL : block;
}

/* gcc makes this out of malloc and a loop that clears. */
REPLACEABLE void *calloc(size_t count, size_t size)
{
    size_t bytes;
    void *block = __builtin_mul_overflow(count, size, &bytes) ? NULL : malloc(bytes);
    return block ? __builtin_memset(block, 0, bytes) : NULL;
}

REPLACEABLE void exit(int status)
{
    for (void (*const *destructor)(void) = __fini_array_end; destructor != __fini_array_start;)
        (*--destructor)();
    _exit(status);
}
