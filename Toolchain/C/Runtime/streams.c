/* The standard streams, and what picolibc 1.8 lacks or gets wrong. The linker diverts NAME to __wrap_NAME. */
#include "devices.h"

#include <ctype.h>
#include <stdio-bufio.h>
#include <unistd.h>

/* One for each of the host's 32 files and the console's three descriptors. */
enum { MAX_STREAMS = 35 };

extern __typeof__(read) __spear2_read;
extern __typeof__(write) __spear2_write;
extern __typeof__(close) __spear2_close;

/* Where char is signed, ctype.h wants this table, which a picolibc built for unsigned char lacks. */
#define CLASS(first, last, bits) [128 + (first) ... 128 + (last)] = (char)(bits)
REPLACEABLE const char _ctype_b[128 + 256] = {
    CLASS(0, '\b', _C), CLASS('\t', '\r', _C | _S), CLASS(14, 31, _C), CLASS(' ', ' ', _S | _B), CLASS('!', '/', _P),
    CLASS('0', '9', _N), CLASS(':', '@', _P), CLASS('A', 'F', _U | _X), CLASS('G', 'Z', _U), CLASS('[', '`', _P),
    CLASS('a', 'f', _L | _X), CLASS('g', 'z', _L), CLASS('{', '~', _P), CLASS(127, 127, _C),
};

static int put_unbuffered(char character, FILE *stream)
{
    (void)stream;
    console_put((unsigned char)character);
    return (unsigned char)character;
}

static char input_buffer[128], output_buffer[128];
static struct __file_bufio input = FDEV_SETUP_BUFIO(
    0, input_buffer, sizeof input_buffer, __spear2_read, __spear2_write, lseek, __spear2_close, __SRD, 0);
static struct __file_bufio output = FDEV_SETUP_BUFIO(
    1, output_buffer, sizeof output_buffer, __spear2_read, __spear2_write, lseek, __spear2_close, __SWR, __BLBF);
static FILE errors = FDEV_SETUP_STREAM(put_unbuffered, NULL, NULL, _FDEV_SETUP_WRITE);

REPLACEABLE FILE *const stdin = (FILE *)&input;
REPLACEABLE FILE *const stdout = (FILE *)&output;
REPLACEABLE FILE *const stderr = &errors;

/* picolibc 1.8 loses a last line that has no newline. */
REPLACEABLE char *fgets(char *line, int size, FILE *stream)
{
    int length = 0, next = 0;
    while (length + 1 < size && next != '\n' && (next = getc(stream)) != EOF)
        line[length++] = (char)next;
    if (size < 1 || (next == EOF && (length == 0 || ferror(stream))))
        return NULL;
    line[length] = 0;
    return line;
}

/* picolibc keeps no list of its streams, so by itself it flushes none at exit or for fflush(NULL). */
static FILE *streams[MAX_STREAMS];

FILE *__real_fdopen(int descriptor, const char *mode);
FILE *__real_freopen(const char *path, const char *mode, FILE *stream);
int __real_fclose(FILE *stream);
int __real_fflush(FILE *stream);
long __real_ftell(FILE *stream);
int __real_fseek(FILE *stream, long offset, int whence);

static FILE *with_our_functions(FILE *stream)
{
    struct __file_bufio *buffered = (struct __file_bufio *)stream;
    if (buffered) {
        buffered->read = __spear2_read;
        buffered->write = __spear2_write;
        buffered->close = __spear2_close;
    }
    return stream;
}

FILE *__wrap_freopen(const char *path, const char *mode, FILE *stream)
{
    return with_our_functions(__real_freopen(path, mode, stream));
}

FILE *__wrap_fdopen(int descriptor, const char *mode)
{
    FILE *stream = with_our_functions(__real_fdopen(descriptor, mode));
    for (int i = 0; i < MAX_STREAMS; i++) {
        if (!streams[i])
            return streams[i] = stream;
    }
    return stream;
}

int __wrap_fclose(FILE *stream)
{
    if (stream == stdin || stream == stdout || stream == stderr)
        return __real_fflush(stream);
    for (int i = 0; i < MAX_STREAMS; i++) {
        if (streams[i] == stream)
            streams[i] = NULL;
    }
    return __real_fclose(stream);
}

int __wrap_fflush(FILE *stream)
{
    if (stream)
        return __real_fflush(stream);
    int result = __real_fflush(stdout);
    for (int i = 0; i < MAX_STREAMS; i++) {
        if (streams[i] && __real_fflush(streams[i]) != 0)
            result = EOF;
    }
    return result;
}

/* picolibc 1.8 overlooks a byte that ungetc or scanf put back. */
long __wrap_ftell(FILE *stream)
{
    long position = __real_ftell(stream);
    return position > 0 && stream->unget ? position - 1 : position;
}

int __wrap_fseek(FILE *stream, long offset, int whence)
{
    int result = __real_fseek(stream, whence == SEEK_CUR && stream->unget ? offset - 1 : offset, whence);
    if (result == 0)
        stream->unget = 0;
    return result;
}

REPLACEABLE int fgetpos(FILE *stream, fpos_t *position)
{
    return (*position = ftell(stream)) < 0 ? -1 : 0;
}

REPLACEABLE int fsetpos(FILE *stream, fpos_t *position)
{
    return fseek(stream, (long)*position, SEEK_SET);
}

/* exit calls this last. */
REPLACEABLE void _fini(void)
{
    __wrap_fflush(NULL);
}
