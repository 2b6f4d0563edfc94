/* perror, and the messages of err.h. */
#include "streams.h"

#include <err.h>
#include <stdarg.h>
#include <string.h>

REPLACEABLE void perror(const char *subject)
{
    const char *reason = strerror(errno);
    if (subject && *subject)
        fprintf(stderr, "%s: ", subject);
    fprintf(stderr, "%s\n", reason);
}

/* The program's name, the text, and the reason if there is one. */
static void __io_complain(const char *format, va_list arguments, const char *reason)
{
    char name[64], *next = name;
    host_call(HOST_COMMAND_LINE);
    while (next != name + sizeof name - 1 && (*next = (char)HOST_DATA) != 0)
        next = *next == '/' ? name : next + 1;
    *next = 0;

    fprintf(stderr, "%s: ", name);
    if (format)
        vfprintf(stderr, format, arguments);
    fprintf(stderr, "%s%s\n", format && reason ? ": " : "", reason ? reason : "");
}

#define COMPLAIN(reason)                      \
    va_list arguments;                        \
    va_start(arguments, format);              \
    __io_complain(format, arguments, reason); \
    va_end(arguments)

REPLACEABLE void vwarn(const char *format, va_list arguments) { __io_complain(format, arguments, strerror(errno)); }
REPLACEABLE void vwarnx(const char *format, va_list arguments) { __io_complain(format, arguments, NULL); }
REPLACEABLE void warn(const char *format, ...) { COMPLAIN(strerror(errno)); }
REPLACEABLE void warnx(const char *format, ...) { COMPLAIN(NULL); }

REPLACEABLE void err(int status, const char *format, ...)
{
    COMPLAIN(strerror(errno));
    exit(status);
}

REPLACEABLE void errx(int status, const char *format, ...)
{
    COMPLAIN(NULL);
    exit(status);
}

REPLACEABLE void verr(int status, const char *format, va_list arguments)
{
    __io_complain(format, arguments, strerror(errno));
    exit(status);
}

REPLACEABLE void verrx(int status, const char *format, va_list arguments)
{
    __io_complain(format, arguments, NULL);
    exit(status);
}
