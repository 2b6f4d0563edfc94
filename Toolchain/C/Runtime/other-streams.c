/* Streams that are not files: a block of memory, and a program's own functions as picolibc offers them. */
#include "streams.h"

#include <stdlib.h>
#include <string.h>

struct memory_stream {
    FILE stream;
    char *bytes;
    size_t capacity, length, position;
};

static ssize_t __io_read_memory(FILE *stream, void *bytes, size_t count)
{
    struct memory_stream *memory = (struct memory_stream *)stream;
    size_t left = memory->position < memory->length ? memory->length - memory->position : 0;
    count = count < left ? count : left;
    memcpy(bytes, memory->bytes + memory->position, count);
    memory->position += count;
    return (ssize_t)count;
}

static ssize_t __io_write_memory(FILE *stream, const void *bytes, size_t count)
{
    struct memory_stream *memory = (struct memory_stream *)stream;
    if (stream->_flags & APPENDS)
        memory->position = memory->length;
    size_t left = memory->capacity - memory->position;
    count = count < left ? count : left;
    memcpy(memory->bytes + memory->position, bytes, count);
    memory->position += count;
    if (memory->position > memory->length) {
        memory->length = memory->position;
        if (memory->length < memory->capacity)
            memory->bytes[memory->length] = 0;
    }
    return (ssize_t)count;
}

static off_t __io_seek_memory(FILE *stream, off_t offset, int whence)
{
    struct memory_stream *memory = (struct memory_stream *)stream;
    size_t origin = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? memory->position : memory->length;
    if (origin + (size_t)offset > memory->capacity)
        return fail(EINVAL);
    memory->position = origin + (size_t)offset;
    return (off_t)memory->position;
}

static const struct __io_device memory_device = {__io_read_memory, __io_write_memory, __io_seek_memory, NULL};

REPLACEABLE FILE *fmemopen(void *bytes, size_t size, const char *mode)
{
    struct memory_stream *memory = calloc(1, sizeof *memory + (bytes ? 0 : size));
    if (!memory)
        return NULL;
    int access = strchr(mode, '+') ? _FDEV_SETUP_RW : *mode == 'r' ? _FDEV_SETUP_READ : _FDEV_SETUP_WRITE;
    memory->stream._flags = (unsigned char)(access | (*mode == 'a' ? APPENDS : 0));
    memory->stream._is_allocated = 1;
    memory->stream._device = &memory_device;
    memory->bytes = bytes ? bytes : memory + 1;
    memory->capacity = size;
    memory->position = *mode == 'a' ? strnlen(memory->bytes, size) : 0;
    memory->length = *mode == 'r' ? size : memory->position;
    return &memory->stream;
}

static ssize_t __io_call_get(FILE *stream, void *bytes, size_t count)
{
    (void)count;
    int byte = stream->_get(stream);
    if (byte < 0)
        return byte == _FDEV_EOF ? 0 : -1;
    *(unsigned char *)bytes = (unsigned char)byte;
    return 1;
}

static ssize_t __io_call_put(FILE *stream, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (stream->_put(((const char *)bytes)[i], stream) < 0)
            return -1;
    }
    return (ssize_t)count;
}

const struct __io_device __io_callback_device = {__io_call_get, __io_call_put, NULL, NULL};

REPLACEABLE FILE *fdevopen(int (*put)(char, FILE *), int (*get)(FILE *), int (*flush)(FILE *))
{
    FILE *stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    fdev_setup_stream(stream, put, get, flush, (put ? _FDEV_SETUP_WRITE : 0) | (get ? _FDEV_SETUP_READ : 0));
    stream->_is_allocated = 1;
    return stream;
}
