/*
 * The inside of our stdio. A stream is idle, reading or writing. While it reads, the unread bytes lie between _next and
 * _read_end. While it writes, the waiting bytes lie between _buffer and _next. An end that is not in use is null, so
 * that one comparison decides between the fast and the slow way.
 *
 * The console has no buffer. Its bytes go straight through registers of the host module, which costs no cache line,
 * loses nothing when a program crashes, and never waits for input that the program has not asked for.
 */
#include "descriptors.h"

#include <stdio.h>

/* Bits of _flags, besides _FDEV_SETUP_READ and _FDEV_SETUP_WRITE. */
enum {
    HAS_FAILED = 0x04,
    HAS_ENDED = 0x08,
    READS_HOST_INPUT = 0x10,
    APPENDS = 0x20,
    WRITES_THROUGH = 0x40,

    /* The stream of sprintf or sscanf, which has only its buffer. */
    IS_STRING = 0x80
};

/* A buffer has this much room before it for ungetc. */
enum { SPARE_BYTES = 4 };

/* Where a stream's bytes come from and go to. The functions behave like the POSIX calls; seek and close may be null. */
struct __io_device {
    ssize_t (*read)(FILE *stream, void *bytes, size_t count);
    ssize_t (*write)(FILE *stream, const void *bytes, size_t count);
    off_t (*seek)(FILE *stream, off_t offset, int whence);
    int (*close)(FILE *stream);
};

extern const struct __io_device __io_descriptor_device;

/* Every stream that exit has to flush, linked by _older. */
extern FILE *__io_newest;

/* Writes what waits, gives back what was read ahead, and leaves the stream idle. 0, or EOF for an error. */
int __io_settle(FILE *stream);

int __io_get_slowly(FILE *stream);
int __io_put_slowly(unsigned char byte, FILE *stream);
int __io_unget(int byte, FILE *stream);

static inline __attribute__((always_inline)) int get_byte(FILE *stream)
{
    if (stream->_next < stream->_read_end)
        return *stream->_next++;
    if (stream->_flags & READS_HOST_INPUT) {
        int byte = HOST_INPUT;
        if (byte >= 0)
            return byte;
    }
    return __io_get_slowly(stream);
}

static inline __attribute__((always_inline)) int put_byte(unsigned char byte, FILE *stream)
{
    if (stream->_next < stream->_write_end)
        *stream->_next++ = byte;
    else if (stream->_port)
        *stream->_port = byte;
    else
        return __io_put_slowly(byte, stream);
    return byte;
}
