/* How the start-up code and both libraries talk to the console and to the host. */
#include <spear2.h>
#include <stddef.h>

/* A program may bring its own version of any such function. */
#define REPLACEABLE __attribute__((weak))

#define HOST_COMMAND SPEAR2_WORD(SPEAR2_HOST, 4)
#define HOST_FILE SPEAR2_WORD(SPEAR2_HOST, 8)
#define HOST_OPERAND SPEAR2_WORD(SPEAR2_HOST, 12)
#define HOST_RESULT SPEAR2_WORD(SPEAR2_HOST, 16)
#define HOST_DATA SPEAR2_BYTE(SPEAR2_HOST, 20)
#define HOST_OUTPUT SPEAR2_BYTE(SPEAR2_HOST, 21)
#define HOST_ERRORS SPEAR2_BYTE(SPEAR2_HOST, 22)
#define HOST_MEMORY_BYTES SPEAR2_WORD(SPEAR2_HOST, 24)
#define HOST_FOUR_BYTES SPEAR2_WORD(SPEAR2_HOST, 28)

/* The next byte of standard input, or a negative number if there is none. */
#define HOST_INPUT ((int16_t)SPEAR2_HALF(SPEAR2_HOST, 22))

/* A word that may be part of any object. */
typedef uint32_t __attribute__((may_alias)) word;

enum host_command {
    HOST_ARGUMENTS = 1,
    HOST_OPEN,
    HOST_CLOSE,
    HOST_READ,
    HOST_WRITE,
    HOST_POSITION,
    HOST_SEEK,
    HOST_LENGTH,
    HOST_REMOVE,
    HOST_RENAME,
    HOST_COMMAND_LINE,
    HOST_READ_INPUT
};

enum { UART_READY = 0x02, UART_RECEIVED = 0x04, UART_ENDED = 0x80 };

void _exit(int status) __attribute__((noreturn));
void exit(int status) __attribute__((noreturn));
void *sbrk(ptrdiff_t bytes);

/* A board has no host module, and an absent module reads 0. */
static inline int has_host(void)
{
    return HOST_MEMORY_BYTES != 0;
}

/* A negative result is an errno value. */
static inline int host_call(enum host_command command)
{
    HOST_COMMAND = command;
    return (int)HOST_RESULT;
}

static inline void console_put(unsigned char byte)
{
    while (!(SPEAR2_BYTE(SPEAR2_UART, 1) & UART_READY))
        continue;
    SPEAR2_HALF(SPEAR2_UART, 6) = byte;
    SPEAR2_BYTE(SPEAR2_UART, 8) = 0x18;
    while (!(SPEAR2_BYTE(SPEAR2_UART, 1) & UART_READY))
        continue;
    SPEAR2_BYTE(SPEAR2_UART, 8) = 0;
}

/* -1 at the end of the input. */
static inline int console_get(void)
{
    unsigned status;
    SPEAR2_BYTE(SPEAR2_UART, 8) = 0x20;
    do
        status = SPEAR2_BYTE(SPEAR2_UART, 1);
    while (!(status & (UART_RECEIVED | UART_ENDED)));
    int byte = status & UART_RECEIVED ? SPEAR2_HALF(SPEAR2_UART, 6) & 0xFF : -1;
    SPEAR2_BYTE(SPEAR2_UART, 8) = 0x28;
    return byte;
}
