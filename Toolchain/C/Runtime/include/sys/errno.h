/* picolibc's errno is thread-local, which clashes with the "extern int errno;" of old programs. A macro does not. */
#ifndef __SPEAR2_ERRNO_H
#define __SPEAR2_ERRNO_H
#include_next <sys/errno.h>

static __inline__ __attribute__((__always_inline__)) int *__spear2_errno(void)
{
    return &errno;
}

#undef errno
#define errno (*__spear2_errno())
#endif
