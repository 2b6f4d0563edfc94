/* Files have no times, so the call fails with ENOSYS. */
#ifndef __SPEAR2_UTIME_H
#define __SPEAR2_UTIME_H
#include <sys/types.h>
#include <sys/utime.h>

int utime(const char *, const struct utimbuf *);
#endif
