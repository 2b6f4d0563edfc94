/* The POSIX calls for the console and for files, carried out by the host module. */
#include "descriptors.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TRANSFER_BYTES = 4096 };
enum { OPEN_READ = 1, OPEN_WRITE = 2, OPEN_CREATE = 4, OPEN_TRUNCATE = 8, OPEN_APPEND = 16, OPEN_NEW = 32 };

static int __io_request(enum host_command command, int descriptor, uint32_t operand)
{
    HOST_FILE = (uint32_t)(descriptor - FIRST_FILE);
    HOST_OPERAND = operand;
    int result = host_call(command);
    return result < 0 ? fail(-result) : result;
}

static void __io_send(const char *next, size_t count)
{
    const char *end = next + count;
    while (next != end && (uintptr_t)next % 4 != 0)
        HOST_DATA = (uint8_t)*next++;
    for (const char *last = end - (size_t)(end - next) % 4; next != last; next += 4)
        HOST_FOUR_BYTES = *(const word *)next;
    while (next != end)
        HOST_DATA = (uint8_t)*next++;
}

static void __io_receive(char *next, size_t count)
{
    char *end = next + count;
    while (next != end && (uintptr_t)next % 4 != 0)
        *next++ = (char)HOST_DATA;
    for (char *last = end - (size_t)(end - next) % 4; next != last; next += 4)
        *(word *)next = HOST_FOUR_BYTES;
    while (next != end)
        *next++ = (char)HOST_DATA;
}

/* A board's serial line is a terminal, which gives a line at a time. */
static ssize_t __io_read_uart(char *start, size_t count)
{
    char *next = start;
    for (int byte = 0; next != start + count && byte != '\n' && (byte = console_get()) >= 0;)
        *next++ = (char)byte;
    return next - start;
}

/* The host answers EAGAIN while nothing has been typed at a terminal. */
static int __io_request_input(size_t count, int waits)
{
    int result;
    HOST_OPERAND = count;
    do
        result = host_call(HOST_READ_INPUT);
    while (result < 0 && waits);
    return result < 0 ? 0 : result;
}

static void __io_print(int descriptor, const unsigned char *next, const unsigned char *end)
{
    if (!has_host()) {
        while (next != end)
            console_put(*next++);
        return;
    }

    volatile uint8_t *port = descriptor == STDERR_FILENO ? &HOST_ERRORS : &HOST_OUTPUT;
    while (next != end)
        *port = *next++;
}

int __io_open(const char *path, int flags, ...)
{
    int access = flags & O_ACCMODE;
    __io_send(path, strlen(path));
    int file = __io_request(HOST_OPEN, 0,
        (access != O_WRONLY ? OPEN_READ : 0) | (access != O_RDONLY ? OPEN_WRITE : 0)
            | (flags & O_CREAT ? OPEN_CREATE : 0) | (flags & O_TRUNC ? OPEN_TRUNCATE : 0)
            | (flags & O_APPEND ? OPEN_APPEND : 0) | (flags & O_EXCL ? OPEN_NEW : 0));
    return file < 0 ? -1 : FIRST_FILE + file;
}

int __io_close(int descriptor)
{
    return is_console(descriptor) ? 0 : __io_request(HOST_CLOSE, descriptor, 0);
}

ssize_t __io_read(int descriptor, void *buffer, size_t count)
{
    if (is_console(descriptor) && !has_host())
        return __io_read_uart(buffer, count);

    size_t done = 0;
    for (int received = TRANSFER_BYTES; done != count && received == TRANSFER_BYTES; done += (size_t)received) {
        received = is_console(descriptor) ? __io_request_input(count - done, done == 0)
                                          : __io_request(HOST_READ, descriptor, count - done);
        if (received < 0)
            return -1;
        __io_receive((char *)buffer + done, (size_t)received);
    }
    return (ssize_t)done;
}

ssize_t __io_write(int descriptor, const void *buffer, size_t count)
{
    if (is_console(descriptor)) {
        __io_print(descriptor, buffer, (const unsigned char *)buffer + count);
        return (ssize_t)count;
    }

    for (size_t done = 0; done < count; done += TRANSFER_BYTES) {
        __io_send((const char *)buffer + done, count - done < TRANSFER_BYTES ? count - done : TRANSFER_BYTES);
        if (__io_request(HOST_WRITE, descriptor, 0) < 0)
            return -1;
    }
    return (ssize_t)count;
}

off_t __io_seek(int descriptor, off_t offset, int whence)
{
    if (is_console(descriptor))
        return fail(ESPIPE);
    if (whence == SEEK_SET)
        return __io_request(HOST_SEEK, descriptor, (uint32_t)offset);
    if (whence != SEEK_CUR && whence != SEEK_END)
        return fail(EINVAL);
    int origin = __io_request(whence == SEEK_CUR ? HOST_POSITION : HOST_LENGTH, descriptor, 0);
    return origin < 0 ? -1 : __io_request(HOST_SEEK, descriptor, (uint32_t)origin + (uint32_t)offset);
}

REPLACEABLE int open(const char *path, int flags, ...) __attribute__((alias("__io_open")));
REPLACEABLE __typeof__(close) close __attribute__((alias("__io_close")));
REPLACEABLE __typeof__(read) read __attribute__((alias("__io_read")));
REPLACEABLE __typeof__(write) write __attribute__((alias("__io_write")));
REPLACEABLE __typeof__(lseek) lseek __attribute__((alias("__io_seek")));

REPLACEABLE int creat(const char *path, mode_t mode)
{
    (void)mode;
    return __io_open(path, O_WRONLY | O_CREAT | O_TRUNC);
}

REPLACEABLE int fstat(int descriptor, struct stat *status)
{
    int length = is_console(descriptor) ? 0 : __io_request(HOST_LENGTH, descriptor, 0);
    *status = (struct stat){
        .st_mode = (is_console(descriptor) ? S_IFIFO : S_IFREG) | 0644,
        .st_nlink = 1,
        .st_size = length,
        .st_blksize = TRANSFER_BYTES,
    };
    return length < 0 ? -1 : 0;
}

static int __io_stat(const char *path, struct stat *status)
{
    int descriptor = __io_open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;
    int result = fstat(descriptor, status);
    __io_close(descriptor);
    return result;
}

/* A program never sees a symbolic link. */
REPLACEABLE int stat(const char *path, struct stat *status) __attribute__((alias("__io_stat")));
REPLACEABLE int lstat(const char *path, struct stat *status) __attribute__((alias("__io_stat")));

REPLACEABLE int access(const char *path, int mode)
{
    int descriptor = __io_open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;
    __io_close(descriptor);
    return mode & X_OK ? fail(EACCES) : 0;
}

/* Always as if redirected, so that a program does the same work at a terminal and in a study. */
REPLACEABLE int isatty(int descriptor)
{
    (void)descriptor;
    errno = ENOTTY;
    return 0;
}

/* Every write has reached the host already. */
REPLACEABLE int fsync(int descriptor)
{
    (void)descriptor;
    return 0;
}

REPLACEABLE int unlink(const char *path)
{
    __io_send(path, strlen(path));
    return __io_request(HOST_REMOVE, 0, 0);
}

REPLACEABLE int rename(const char *from, const char *to)
{
    __io_send(from, strlen(from) + 1);
    __io_send(to, strlen(to));
    return __io_request(HOST_RENAME, 0, 0);
}
