/* Opening, closing and positioning streams. */
#include "streams.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* The flags of open() for a mode of fopen(), or -1. */
static int __io_parse_mode(const char *mode)
{
    int access = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    switch (*mode) {
    case 'r':
        return access;
    case 'w':
        return access | O_CREAT | O_TRUNC | (strchr(mode, 'x') ? O_EXCL : 0);
    case 'a':
        return access | O_CREAT | O_APPEND;
    default:
        return fail(EINVAL);
    }
}

/* Without memory for a buffer, the stream still works, only slowly. */
static FILE *__io_attach(FILE *stream, int descriptor, int flags)
{
    int access = flags & O_ACCMODE;
    unsigned char *block = is_console(descriptor) ? NULL : malloc(SPARE_BYTES + BUFSIZ);
    *stream = (FILE){
        ._flags = (access != O_WRONLY ? _FDEV_SETUP_READ : 0) | (access != O_RDONLY ? _FDEV_SETUP_WRITE : 0)
            | (flags & O_APPEND ? APPENDS : 0),
        ._is_allocated = stream->_is_allocated,
        ._buffer = block ? block + SPARE_BYTES : NULL,
        ._device = &__io_descriptor_device,
        ._descriptor = descriptor,
        ._older = __io_newest,
    };
    if (flags & O_APPEND && access == O_WRONLY && !is_console(descriptor))
        __io_seek(descriptor, 0, SEEK_END);
    return __io_newest = stream;
}

static int __io_detach(FILE *stream)
{
    int result = fflush(stream);
    if (stream->_device->close && stream->_device->close(stream) != 0)
        result = EOF;
    for (FILE **link = &__io_newest; *link; link = &(*link)->_older) {
        if (*link == stream) {
            *link = stream->_older;
            break;
        }
    }
    if (stream->_buffer)
        free(stream->_buffer - SPARE_BYTES);
    *stream = (FILE){._is_allocated = stream->_is_allocated, ._device = &__io_descriptor_device, ._descriptor = -1};
    return result;
}

static FILE *__io_new_stream(int descriptor, int flags)
{
    FILE *stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    stream->_is_allocated = 1;
    return __io_attach(stream, descriptor, flags);
}

REPLACEABLE FILE *fdopen(int descriptor, const char *mode)
{
    int flags = __io_parse_mode(mode);
    if (flags < 0 || (!is_console(descriptor) && __io_seek(descriptor, 0, SEEK_CUR) < 0))
        return NULL;
    return __io_new_stream(descriptor, flags);
}

REPLACEABLE FILE *fopen(const char *path, const char *mode)
{
    int flags = __io_parse_mode(mode);
    int descriptor = flags < 0 ? -1 : __io_open(path, flags);
    if (descriptor < 0)
        return NULL;
    FILE *stream = __io_new_stream(descriptor, flags);
    if (!stream)
        __io_close(descriptor);
    return stream;
}

REPLACEABLE FILE *freopen(const char *path, const char *mode, FILE *stream)
{
    /* Programs pass no path to switch to binary mode, which every stream is in already. */
    if (!path)
        return stream;
    __io_detach(stream);
    int flags = __io_parse_mode(mode);
    int descriptor = flags < 0 ? -1 : __io_open(path, flags);
    return descriptor < 0 ? NULL : __io_attach(stream, descriptor, flags);
}

REPLACEABLE int fclose(FILE *stream)
{
    /* The console stays open, and so does a stream that the program has set up in a variable of its own. */
    if (!stream->_is_allocated && !stream->_buffer)
        return fflush(stream);
    int result = __io_detach(stream);
    if (stream->_is_allocated)
        free(stream);
    return result;
}

REPLACEABLE int fileno(FILE *stream)
{
    return stream->_device == &__io_descriptor_device ? stream->_descriptor : fail(EBADF);
}

/* A stream keeps its own buffer. A file that is to be written by lines is written at once. */
REPLACEABLE int setvbuf(FILE *stream, char *buffer, int mode, size_t size)
{
    (void)buffer;
    (void)size;
    if (mode != _IOFBF && mode != _IOLBF && mode != _IONBF)
        return fail(EINVAL);
    stream->_flags = mode == _IOFBF ? stream->_flags & ~WRITES_THROUGH : stream->_flags | WRITES_THROUGH;
    return fflush(stream);
}

REPLACEABLE void setbuf(FILE *stream, char *buffer)
{
    setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ);
}

REPLACEABLE void setbuffer(FILE *stream, char *buffer, size_t size)
{
    setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, size);
}

REPLACEABLE void setlinebuf(FILE *stream)
{
    setvbuf(stream, NULL, _IOLBF, 0);
}

REPLACEABLE long ftell(FILE *stream)
{
    if (!stream->_device->seek)
        return fail(ESPIPE);
    int appends_next = stream->_flags & APPENDS && stream->_write_end;
    long position = stream->_device->seek(stream, 0, appends_next ? SEEK_END : SEEK_CUR);
    if (position < 0)
        return -1;
    if (stream->_write_end)
        return position + (stream->_next - stream->_buffer);
    return position - (stream->_read_end - stream->_next);
}

REPLACEABLE int fseek(FILE *stream, long offset, int whence)
{
    /* This also refuses a stream that cannot seek, before anything that it has read ahead is dropped. */
    long position = ftell(stream);
    if (position < 0 || __io_settle(stream) != 0)
        return -1;
    if (whence == SEEK_CUR) {
        offset += position;
        whence = SEEK_SET;
    }
    if (stream->_device->seek(stream, offset, whence) < 0)
        return -1;
    stream->_flags &= ~HAS_ENDED;
    return 0;
}

REPLACEABLE long ftello(FILE *stream)
{
    return ftell(stream);
}

REPLACEABLE int fseeko(FILE *stream, long offset, int whence)
{
    return fseek(stream, offset, whence);
}

REPLACEABLE void rewind(FILE *stream)
{
    fseek(stream, 0, SEEK_SET);
    clearerr(stream);
}

REPLACEABLE int fgetpos(FILE *stream, fpos_t *position)
{
    *position = ftell(stream);
    return *position < 0 ? -1 : 0;
}

REPLACEABLE int fsetpos(FILE *stream, const fpos_t *position)
{
    return fseek(stream, (long)*position, SEEK_SET);
}
