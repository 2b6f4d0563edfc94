/* What every C program gets: arguments, constructors, a heap, interrupts, and the functions that gcc calls itself. */
#include "devices.h"

typedef void procedure(void);

extern procedure *const __init_array_start[], *const __init_array_end[];
extern char _end[];
int main(int argc, char **argv, char **environment);
void __spear2_set_vectors(void);

/* These start two sections of layout.ld, which so have content even if all their variables start as zero. */
__asm__(".pushsection .null, \"aw\"\n.skip 16\n.popsection\n"
        ".pushsection .tdata.anchor, \"awT\"\n.byte 0\n.popsection");

procedure *__spear2_handlers[16];
static uintptr_t heap_limit;

void __spear2_start(uintptr_t memory_bytes)
{
    /* The heap leaves a sixteenth of the memory to the stack. */
    heap_limit = memory_bytes - memory_bytes / 16;

    /* Rounded up, so that the length of an argument does not move the stack to other cache sets. */
    int bytes = host_call(HOST_COMMAND_LINE), argc = 0;
    char text[(bytes | 255) + 1];
    for (int i = 0; i < bytes; i++)
        argc += (text[i] = (char)HOST_DATA) == 0;
    char *argv[(argc | 15) + 1], *next = text;
    for (int i = 0; i < argc; i++) {
        argv[i] = next;
        while (*next++)
            continue;
    }

    /* A board has no command line. */
    if (argc == 0)
        argv[argc++] = "a.out";
    argv[argc] = NULL;

    for (procedure *const *constructor = __init_array_start; constructor != __init_array_end; constructor++)
        (*constructor)();
    exit(main(argc, argv, &argv[argc]));
}

REPLACEABLE void *sbrk(ptrdiff_t bytes)
{
    static uintptr_t used;
    uintptr_t bottom = ((uintptr_t)_end + 15) & ~(uintptr_t)15, top = bottom + used;
    uintptr_t below_stack = (uintptr_t)__builtin_frame_address(0) - 1024;
    uintptr_t limit = below_stack < heap_limit ? below_stack : heap_limit;
    if (bytes < 0 ? -(uintptr_t)bytes > used : top + (uintptr_t)bytes > limit)
        return (void *)-1;
    used += (uintptr_t)bytes;
    return (void *)top;
}

void spear2_on_interrupt(unsigned line, procedure *handler)
{
    if (line < 1 || line > 15)
        return;
    __spear2_set_vectors();
    SPEAR2_HALF(SPEAR2_CONTROL, 6) |= (uint16_t)(1u << line);
    spear2_barrier();
    __spear2_handlers[line] = handler;
    spear2_barrier();
    if (handler)
        SPEAR2_HALF(SPEAR2_CONTROL, 6) &= (uint16_t)~(1u << line);
}

/* picolibc is built for size and would move single bytes, which would distort the data cache's figures. */
static inline void copy_upwards(unsigned char *to, const unsigned char *from, size_t bytes)
{
    unsigned char *end = to + bytes;
    if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
        for (unsigned char *last = end - bytes % 4; to != last; to += 4, from += 4)
            *(word *)to = *(const word *)from;
    }
    while (to != end)
        *to++ = *from++;
}

REPLACEABLE void *memcpy(void *target, const void *source, size_t bytes)
{
    copy_upwards(target, source, bytes);
    return target;
}

REPLACEABLE void *memmove(void *target, const void *source, size_t bytes)
{
    unsigned char *to = target;
    const unsigned char *from = source;
    if ((uintptr_t)to - (uintptr_t)from >= bytes) {
        copy_upwards(to, from, bytes);
    } else if (((uintptr_t)to | (uintptr_t)from | bytes) % 4 == 0) {
        for (to += bytes, from += bytes; to != target;)
            *(word *)(to -= 4) = *(const word *)(from -= 4);
    } else {
        for (to += bytes, from += bytes; to != target;)
            *--to = *--from;
    }
    return target;
}

REPLACEABLE void *memset(void *target, int value, size_t bytes)
{
    unsigned char *to = target, *end = to + bytes;
    while (to != end && (uintptr_t)to % 4 != 0)
        *to++ = (unsigned char)value;
    word pattern = (unsigned char)value * 0x01010101u;
    for (unsigned char *last = end - (size_t)(end - to) % 4; to != last; to += 4)
        *(word *)to = pattern;
    while (to != end)
        *to++ = (unsigned char)value;
    return target;
}

REPLACEABLE int memcmp(const void *first, const void *second, size_t bytes)
{
    for (const unsigned char *a = first, *b = second, *end = a + bytes; a != end; a++, b++) {
        if (*a != *b)
            return *a - *b;
    }
    return 0;
}
