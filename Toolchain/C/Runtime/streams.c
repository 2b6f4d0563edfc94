/* The standard streams, and moving bytes through any stream. */
#include "streams.h"

#include <unistd.h>

static ssize_t __io_read_descriptor(FILE *stream, void *bytes, size_t count)
{
    return __io_read(stream->_descriptor, bytes, count);
}

static ssize_t __io_write_descriptor(FILE *stream, const void *bytes, size_t count)
{
    return __io_write(stream->_descriptor, bytes, count);
}

static off_t __io_seek_descriptor(FILE *stream, off_t offset, int whence)
{
    return __io_seek(stream->_descriptor, offset, whence);
}

static int __io_close_descriptor(FILE *stream)
{
    return __io_close(stream->_descriptor);
}

const struct __io_device __io_descriptor_device = {
    __io_read_descriptor, __io_write_descriptor, __io_seek_descriptor, __io_close_descriptor};

#define STANDARD(descriptor, flags) {._flags = flags, ._device = &__io_descriptor_device, ._descriptor = descriptor}
static FILE standard_input = STANDARD(STDIN_FILENO, _FDEV_SETUP_READ);
static FILE standard_output = STANDARD(STDOUT_FILENO, _FDEV_SETUP_WRITE);
static FILE standard_error = STANDARD(STDERR_FILENO, _FDEV_SETUP_WRITE);

REPLACEABLE FILE *const stdin = &standard_input;
REPLACEABLE FILE *const stdout = &standard_output;
REPLACEABLE FILE *const stderr = &standard_error;

FILE *__io_newest;

static inline int uses_host_console(const FILE *stream)
{
    return stream->_device == &__io_descriptor_device && is_console(stream->_descriptor) && has_host();
}

static inline size_t bytes_before(const unsigned char *end, const FILE *stream)
{
    return stream->_next < end ? (size_t)(end - stream->_next) : 0;
}

/* Not memcpy, which moves single bytes unless both ends are aligned, and which a profile would not count as I/O. */
static __attribute__((noinline)) void __io_copy(unsigned char *to, const unsigned char *from, size_t bytes)
{
    unsigned char *end = to + bytes;
    while (to != end && (uintptr_t)to % 4 != 0)
        *to++ = *from++;

    /* Each word is put together from the two aligned words that hold its bytes. */
    size_t in_words = (size_t)(end - to) & ~(size_t)3;
    unsigned shift = (uintptr_t)from % 4 * 8;
    const word *source = (const word *)((uintptr_t)from & ~(uintptr_t)3);
    word *target = (word *)to, *last = (word *)(to + in_words);
    if (shift == 0) {
        while (target != last)
            *target++ = *source++;
    } else {
        for (uint32_t held = *source; target != last;) {
            uint32_t low = held >> shift;
            held = *++source;
            *target++ = low | held << (32 - shift);
        }
    }

    for (to += in_words, from += in_words; to != end;)
        *to++ = *from++;
}

static int __io_refuse(FILE *stream)
{
    stream->_flags |= HAS_FAILED;
    return fail(EBADF);
}

static int __io_write_out(FILE *stream, const void *bytes, size_t count)
{
    if (stream->_device->write(stream, bytes, count) == (ssize_t)count)
        return 0;
    stream->_flags |= HAS_FAILED;
    return EOF;
}

/* The number of bytes read. If that is 0, the stream's flags say why. */
static size_t __io_read_in(FILE *stream, void *bytes, size_t count)
{
    ssize_t received = stream->_device->read(stream, bytes, count);
    if (received > 0)
        return (size_t)received;
    stream->_flags |= received == 0 ? HAS_ENDED : HAS_FAILED;
    return 0;
}

int __io_settle(FILE *stream)
{
    size_t unread = bytes_before(stream->_read_end, stream);
    size_t waiting = stream->_write_end ? (size_t)(stream->_next - stream->_buffer) : 0;
    stream->_next = stream->_read_end = stream->_write_end = NULL;
    if (unread && stream->_buffer)
        stream->_device->seek(stream, -(off_t)unread, SEEK_CUR);
    return waiting ? __io_write_out(stream, stream->_buffer, waiting) : 0;
}

static int __io_begin_reading(FILE *stream)
{
    if (!(stream->_flags & _FDEV_SETUP_READ))
        return __io_refuse(stream);
    if (uses_host_console(stream))
        stream->_flags |= READS_HOST_INPUT;
    return __io_settle(stream);
}

static int __io_begin_writing(FILE *stream)
{
    if (!(stream->_flags & _FDEV_SETUP_WRITE))
        return __io_refuse(stream);
    if (__io_settle(stream) != 0)
        return EOF;
    if (uses_host_console(stream))
        stream->_port = stream->_descriptor == STDERR_FILENO ? &HOST_ERRORS : &HOST_OUTPUT;
    if (stream->_buffer && !(stream->_flags & WRITES_THROUGH)) {
        stream->_next = stream->_buffer;
        stream->_write_end = stream->_buffer + BUFSIZ;
    }
    return 0;
}

static inline size_t refill(FILE *stream)
{
    size_t received = __io_read_in(stream, stream->_buffer, BUFSIZ);
    stream->_next = stream->_buffer;
    stream->_read_end = stream->_buffer + received;
    return received;
}

int __io_get_slowly(FILE *stream)
{
    unsigned char byte;
    if (stream->_flags & IS_STRING || __io_begin_reading(stream) != 0)
        return EOF;
    if (!stream->_buffer)
        return __io_read_in(stream, &byte, 1) ? byte : EOF;
    return refill(stream) ? *stream->_next++ : EOF;
}

int __io_put_slowly(unsigned char byte, FILE *stream)
{
    /* snprintf drops what does not fit. */
    if (stream->_flags & IS_STRING)
        return byte;
    if (__io_begin_writing(stream) != 0)
        return EOF;
    if (stream->_write_end)
        return *stream->_next++ = byte;
    return __io_write_out(stream, &byte, 1) == 0 ? byte : EOF;
}

int __io_unget(int byte, FILE *stream)
{
    if (byte == EOF || !(stream->_flags & _FDEV_SETUP_READ))
        return EOF;

    /* sscanf puts back only what it has read, and its string may be constant. */
    if (stream->_flags & IS_STRING)
        return *--stream->_next;

    unsigned char *first = stream->_buffer ? stream->_buffer - SPARE_BYTES : stream->_put_back;
    if (!stream->_read_end) {
        __io_settle(stream);
        stream->_next = stream->_read_end = stream->_buffer ? stream->_buffer : first + sizeof stream->_put_back;
    }
    if (stream->_next == first)
        return EOF;
    stream->_flags &= ~HAS_ENDED;
    return *--stream->_next = (unsigned char)byte;
}

/* Blocks as large as the buffer go past it. */
static size_t __io_read_block(FILE *stream, unsigned char *to, size_t bytes)
{
    for (size_t done = 0, part;; done += part) {
        size_t left = bytes - done;
        part = bytes_before(stream->_read_end, stream);
        if (left == 0 || (part == 0 && __io_begin_reading(stream) != 0))
            return done;

        if (part == 0 && (!stream->_buffer || left >= BUFSIZ)) {
            part = __io_read_in(stream, to + done, left);
        } else {
            part = part ? part : refill(stream);
            part = part < left ? part : left;
            __io_copy(to + done, stream->_next, part);
            stream->_next += part;
        }
        if (part == 0)
            return done;
    }
}

static int __io_write_block(FILE *stream, const unsigned char *from, size_t bytes)
{
    if (bytes > bytes_before(stream->_write_end, stream) && __io_begin_writing(stream) != 0)
        return EOF;
    if (bytes > bytes_before(stream->_write_end, stream))
        return __io_write_out(stream, from, bytes);
    __io_copy(stream->_next, from, bytes);
    stream->_next += bytes;
    return 0;
}

/* One of the two is nearly always 1, and multiplying is slow. */
static inline size_t total_bytes(size_t size, size_t count)
{
    if (size == 1)
        return count;
    if (count == 1)
        return size;

    /* This hides from gcc that all three cases are the same product. */
    __asm__ volatile("" : "+r"(size));
    return size * count;
}

static __attribute__((noinline)) size_t __io_read_items(void *items, size_t size, size_t count, FILE *stream)
{
    size_t bytes = total_bytes(size, count);
    if (bytes == 0)
        return 0;
    size_t done = __io_read_block(stream, items, bytes);
    return done == bytes ? count : done / size;
}

static __attribute__((noinline)) size_t __io_write_items(const void *items, size_t size, size_t count, FILE *stream)
{
    size_t bytes = total_bytes(size, count);
    if (bytes == 0)
        return 0;
    volatile unsigned char *port = stream->_port;
    if (!port)
        return __io_write_block(stream, items, bytes) == 0 ? count : 0;
    for (const unsigned char *from = items, *end = from + bytes; from != end; from++)
        *port = *from;
    return count;
}

/* Whether a transfer lies within the buffer, and has either whole words or so few bytes that a loop is the quickest. */
static inline int is_quick(const void *items, size_t bytes, const unsigned char *next, const unsigned char *end)
{
    return next < end && bytes - 1 < (size_t)(end - next)
        && (((uintptr_t)items | (uintptr_t)next | bytes) % 4 == 0 || bytes < 24);
}

static inline void copy_quickly(unsigned char *to, const unsigned char *from, size_t bytes)
{
    unsigned char *end = to + bytes;
    if (((uintptr_t)to | (uintptr_t)from | bytes) % 4 == 0) {
        for (; to != end; to += 4, from += 4)
            *(word *)to = *(const word *)from;
        return;
    }
    while (to != end)
        *to++ = *from++;
}

REPLACEABLE size_t fread(void *items, size_t size, size_t count, FILE *stream)
{
    size_t bytes = total_bytes(size, count);
    unsigned char *next = stream->_next;
    if (!is_quick(items, bytes, next, stream->_read_end))
        return __io_read_items(items, size, count, stream);
    stream->_next = next + bytes;
    copy_quickly(items, next, bytes);
    return count;
}

REPLACEABLE size_t fwrite(const void *items, size_t size, size_t count, FILE *stream)
{
    size_t bytes = total_bytes(size, count);
    unsigned char *next = stream->_next;
    if (!is_quick(items, bytes, next, stream->_write_end))
        return __io_write_items(items, size, count, stream);
    stream->_next = next + bytes;
    copy_quickly(next, items, bytes);
    return count;
}

REPLACEABLE int fgetc(FILE *stream) { return get_byte(stream); }
REPLACEABLE int getc(FILE *stream) { return get_byte(stream); }
REPLACEABLE int getchar(void) { return get_byte(stdin); }
REPLACEABLE int ungetc(int byte, FILE *stream) { return __io_unget(byte, stream); }
REPLACEABLE int fputc(int byte, FILE *stream) { return put_byte((unsigned char)byte, stream); }
REPLACEABLE int putc(int byte, FILE *stream) { return put_byte((unsigned char)byte, stream); }
REPLACEABLE int putchar(int byte) { return put_byte((unsigned char)byte, stdout); }

REPLACEABLE int feof(FILE *stream) { return (stream->_flags & HAS_ENDED) != 0; }
REPLACEABLE int ferror(FILE *stream) { return (stream->_flags & HAS_FAILED) != 0; }
REPLACEABLE void clearerr(FILE *stream) { stream->_flags &= ~(HAS_ENDED | HAS_FAILED); }

REPLACEABLE int fflush(FILE *stream)
{
    if (stream && stream->_flush)
        return stream->_flush(stream);
    if (stream)
        return stream->_buffer ? __io_settle(stream) : 0;

    int result = 0;
    for (stream = __io_newest; stream; stream = stream->_older) {
        if (stream->_write_end && __io_settle(stream) != 0)
            result = EOF;
    }
    return result;
}

REPLACEABLE int getw(FILE *stream)
{
    int value;
    return fread(&value, sizeof value, 1, stream) == 1 ? value : EOF;
}

REPLACEABLE int putw(int value, FILE *stream)
{
    return fwrite(&value, sizeof value, 1, stream) == 1 ? 0 : EOF;
}
