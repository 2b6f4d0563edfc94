/*
 * Calls that mean nothing without an operating system. Benchmarks often hold them on paths that they never take, so
 * they link, and fail with ENOSYS. No header is included that declares them, because one body serves many signatures.
 */
#include "devices.h"

#include <errno.h>

static int fails_with_minus_one(void)
{
    errno = ENOSYS;
    return -1;
}

static int fails_with_zero(void)
{
    errno = ENOSYS;
    return 0;
}

static int gives_zero(void)
{
    return 0;
}

#define SAME_AS(body, ...) REPLACEABLE __attribute__((alias(#body))) __typeof__(body) __VA_ARGS__

SAME_AS(fails_with_minus_one, chmod, fchmod, chown, fchown, lchown, utime, utimes, truncate, ftruncate);
SAME_AS(fails_with_minus_one, link, symlink, readlink, mkdir, rmdir, chdir, mkfifo, closedir);
SAME_AS(fails_with_minus_one, dup, dup2, pipe, fcntl, ioctl, select, tcgetattr, tcsetattr, mmap, munmap);
SAME_AS(fails_with_minus_one, fork, vfork, execl, execle, execlp, execv, execve, execvp, wait, waitpid, pclose);
SAME_AS(fails_with_minus_one, pause, nice, setuid, setgid, sigaction, sigprocmask, setitimer, getitimer, gethostname);
SAME_AS(fails_with_minus_one, getrlimit, setrlimit, getpriority, setpriority, sched_setscheduler, sched_yield);
SAME_AS(fails_with_minus_one, socket, bind, listen, accept, connect, send, recv);

/* These report a failure by a null pointer, or have no way to report one. */
SAME_AS(fails_with_zero, popen, opendir, readdir, getcwd, getlogin, getpwuid, getpwnam, ttyname, alarm);

/* These cannot fail. */
SAME_AS(gives_zero, getuid, geteuid, getgid, getegid, getppid, umask, sync);

/* A null command asks whether there is a shell. */
REPLACEABLE int system(const char *command)
{
    return command ? fails_with_minus_one() : 0;
}
