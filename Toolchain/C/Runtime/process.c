/* How the only process ends, and what it can ask about itself. */
#include "descriptors.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* Twice as many as the C standard asks for. */
enum { MAX_EXIT_HANDLERS = 64 };

typedef void exit_handler(int status, void *argument);

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);

static struct {
    exit_handler *handler;
    void *argument;
} at_exit[MAX_EXIT_HANDLERS];
static int exit_handlers;

REPLACEABLE int on_exit(exit_handler *handler, void *argument)
{
    if (exit_handlers == MAX_EXIT_HANDLERS)
        return -1;
    at_exit[exit_handlers].handler = handler;
    at_exit[exit_handlers++].argument = argument;
    return 0;
}

/* The handler ignores the two arguments that it gets. */
REPLACEABLE int atexit(void (*handler)(void))
{
    return on_exit((exit_handler *)handler, NULL);
}

/* Versions of picolibc differ in who runs destructors, and none flushes streams that it does not know. */
REPLACEABLE void exit(int status)
{
    while (exit_handlers > 0) {
        exit_handlers--;
        at_exit[exit_handlers].handler(status, at_exit[exit_handlers].argument);
    }
    for (void (*const *destructor)(void) = __fini_array_end; destructor != __fini_array_start;)
        (*--destructor)();
    fflush(NULL);
    _exit(status);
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

REPLACEABLE int getpagesize(void)
{
    return 4096;
}

REPLACEABLE long sysconf(int name)
{
    switch (name) {
    case _SC_CLK_TCK:
        return CLOCKS_PER_SEC;
    case _SC_PAGESIZE:
        return getpagesize();
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN:
        return 1;
    default:
        return fail(EINVAL);
    }
}
