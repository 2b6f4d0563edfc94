/*
 * Descriptors, under names that no program takes. Many programs have a read() or open() of their own, and the streams
 * must still work in them. A profile counts every function whose name starts with __io_ as input and output.
 */
#include "devices.h"

#include <errno.h>
#include <sys/types.h>

/* Descriptors 0 to 2 are the console; the host's files follow. */
enum { FIRST_FILE = 3 };

int __io_open(const char *path, int flags, ...);
int __io_close(int descriptor);
ssize_t __io_read(int descriptor, void *buffer, size_t count);
ssize_t __io_write(int descriptor, const void *buffer, size_t count);
off_t __io_seek(int descriptor, off_t offset, int whence);

static inline int is_console(int descriptor)
{
    return (unsigned)descriptor < FIRST_FILE;
}

static inline int fail(int error)
{
    errno = error;
    return -1;
}
