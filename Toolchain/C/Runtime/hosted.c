/* What picolibc asks of an operating system: the console, files and time. */
#include "devices.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

/* Descriptors 0 to 2 are the console; the host's files follow. */
enum { FIRST_FILE = 3, TRANSFER_BYTES = 4096 };
enum { OPEN_READ = 1, OPEN_WRITE = 2, OPEN_CREATE = 4, OPEN_TRUNCATE = 8, OPEN_APPEND = 16, OPEN_NEW = 32 };

static int fail(int error)
{
    errno = error;
    return -1;
}

static int request(enum host_command command, int descriptor, uint32_t operand)
{
    HOST_FILE = (uint32_t)(descriptor - FIRST_FILE);
    HOST_OPERAND = operand;
    int result = host_call(command);
    return result < 0 ? fail(-result) : result;
}

static void send(const char *bytes, size_t count)
{
    while (count--)
        HOST_DATA = (uint8_t)*bytes++;
}

static int is_console(int descriptor)
{
    return (unsigned)descriptor < FIRST_FILE;
}

REPLACEABLE int open(const char *path, int flags, ...)
{
    int access = flags & O_ACCMODE;
    send(path, strlen(path));
    int file = request(HOST_OPEN, 0,
        (access != O_WRONLY ? OPEN_READ : 0) | (access != O_RDONLY ? OPEN_WRITE : 0)
            | (flags & O_CREAT ? OPEN_CREATE : 0) | (flags & O_TRUNC ? OPEN_TRUNCATE : 0)
            | (flags & O_APPEND ? OPEN_APPEND : 0) | (flags & O_EXCL ? OPEN_NEW : 0));
    return file < 0 ? -1 : FIRST_FILE + file;
}

int __spear2_close(int descriptor)
{
    return is_console(descriptor) ? 0 : request(HOST_CLOSE, descriptor, 0);
}

ssize_t __spear2_read(int descriptor, void *buffer, size_t count)
{
    char *start = buffer, *next = start, *end = start + count;
    if (is_console(descriptor)) {
        for (int byte = 0; next != end && byte != '\n' && (byte = console_get()) >= 0;)
            *next++ = (char)byte;
        return next - start;
    }

    for (int received = TRANSFER_BYTES; next != end && received == TRANSFER_BYTES;) {
        if ((received = request(HOST_READ, descriptor, (uint32_t)(end - next))) < 0)
            return -1;
        for (char *last = next + received; next != last;)
            *next++ = (char)HOST_DATA;
    }
    return next - start;
}

ssize_t __spear2_write(int descriptor, const void *buffer, size_t count)
{
    const char *next = buffer;
    for (size_t left = count, part; left > 0; left -= part, next += part) {
        if (is_console(descriptor)) {
            console_put((unsigned char)*next);
            part = 1;
        } else {
            send(next, part = left < TRANSFER_BYTES ? left : TRANSFER_BYTES);
            if (request(HOST_WRITE, descriptor, 0) < 0)
                return -1;
        }
    }
    return (ssize_t)count;
}

/* The streams use the long names, so they still work in a program that has its own read(), as many have. */
REPLACEABLE __typeof__(close) close __attribute__((alias("__spear2_close")));
REPLACEABLE __typeof__(read) read __attribute__((alias("__spear2_read")));
REPLACEABLE __typeof__(write) write __attribute__((alias("__spear2_write")));

REPLACEABLE off_t lseek(int descriptor, off_t offset, int whence)
{
    if (is_console(descriptor))
        return fail(ESPIPE);
    if (whence != SEEK_SET && whence != SEEK_CUR && whence != SEEK_END)
        return fail(EINVAL);
    int origin = whence == SEEK_SET ? 0 : request(whence == SEEK_CUR ? HOST_POSITION : HOST_LENGTH, descriptor, 0);
    return origin < 0 ? -1 : request(HOST_SEEK, descriptor, (uint32_t)origin + (uint32_t)offset);
}

REPLACEABLE int fstat(int descriptor, struct stat *status)
{
    int length = is_console(descriptor) ? 0 : request(HOST_LENGTH, descriptor, 0);
    *status = (struct stat){.st_mode = is_console(descriptor) ? S_IFCHR : S_IFREG, .st_size = length};
    return length < 0 ? -1 : 0;
}

REPLACEABLE int stat(const char *path, struct stat *status)
{
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;
    int result = fstat(descriptor, status);
    __spear2_close(descriptor);
    return result;
}

REPLACEABLE int isatty(int descriptor)
{
    return is_console(descriptor);
}

REPLACEABLE int unlink(const char *path)
{
    send(path, strlen(path));
    return request(HOST_REMOVE, 0, 0);
}

REPLACEABLE int rename(const char *from, const char *to)
{
    send(from, strlen(from) + 1);
    send(to, strlen(to));
    return request(HOST_RENAME, 0, 0);
}

REPLACEABLE pid_t getpid(void)
{
    return 1;
}

/* Reached by abort and by any other signal without a handler. The exit code is the one that a shell reports. */
REPLACEABLE int kill(pid_t process, int signal)
{
    if (process != getpid())
        return fail(ESRCH);
    if (signal != 0)
        _exit(128 + signal);
    return 0;
}

/* Time begins at the first call, so that programs which never ask stay independent of it. */
REPLACEABLE clock_t clock(void)
{
    static char is_started;
    if (!is_started)
        spear2_counter_start(SPEAR2_HZ / CLOCKS_PER_SEC - 1);
    is_started = 1;
    return spear2_counter_read();
}

REPLACEABLE clock_t times(struct tms *spent)
{
    *spent = (struct tms){.tms_utime = clock()};
    return spent->tms_utime;
}

REPLACEABLE int gettimeofday(struct timeval *now, void *zone)
{
    clock_t ticks = clock();
    (void)zone;
    *now = (struct timeval){.tv_sec = ticks / CLOCKS_PER_SEC, .tv_usec = (suseconds_t)(ticks % CLOCKS_PER_SEC)};
    return 0;
}

REPLACEABLE int clock_gettime(clockid_t which, struct timespec *now)
{
    struct timeval coarse;
    (void)which;
    gettimeofday(&coarse, NULL);
    *now = (struct timespec){.tv_sec = coarse.tv_sec, .tv_nsec = coarse.tv_usec * 1000};
    return 0;
}
