/* Time, from the counter module. */
#include "descriptors.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

enum { MICROSECONDS = 1000000 };

/* Sleeping moves the time of day forward and takes no cycles, since an idle loop would swamp the statistics. */
static struct timeval slept;

/* Time begins at the first call, so that programs which never ask stay independent of it. */
static uint32_t microseconds_run(void)
{
    static char is_started;
    if (!is_started)
        spear2_counter_start(SPEAR2_HZ / MICROSECONDS - 1);
    is_started = 1;
    return spear2_counter_read();
}

static struct timeval later(struct timeval start, uint32_t microseconds)
{
    uint32_t fraction = (uint32_t)start.tv_usec + microseconds % MICROSECONDS;
    return (struct timeval){
        .tv_sec = start.tv_sec + microseconds / MICROSECONDS + fraction / MICROSECONDS,
        .tv_usec = (suseconds_t)(fraction % MICROSECONDS),
    };
}

REPLACEABLE clock_t clock(void)
{
    return microseconds_run() / (MICROSECONDS / CLOCKS_PER_SEC);
}

REPLACEABLE clock_t times(struct tms *spent)
{
    *spent = (struct tms){.tms_utime = clock()};
    return spent->tms_utime;
}

REPLACEABLE int getrusage(int who, struct rusage *usage)
{
    *usage = (struct rusage){0};
    if (who != RUSAGE_CHILDREN)
        usage->ru_utime = later(usage->ru_utime, microseconds_run());
    return 0;
}

REPLACEABLE int gettimeofday(struct timeval *now, void *zone)
{
    (void)zone;
    *now = later(slept, microseconds_run());
    return 0;
}

REPLACEABLE int ftime(struct timeb *now)
{
    struct timeval fine = later(slept, microseconds_run());
    *now = (struct timeb){.time = fine.tv_sec, .millitm = (unsigned short)(fine.tv_usec / 1000)};
    return 0;
}

REPLACEABLE int clock_gettime(clockid_t which, struct timespec *now)
{
    int counts_sleep = which != CLOCK_PROCESS_CPUTIME_ID && which != CLOCK_THREAD_CPUTIME_ID;
    struct timeval coarse = later(counts_sleep ? slept : (struct timeval){0}, microseconds_run());
    *now = (struct timespec){.tv_sec = coarse.tv_sec, .tv_nsec = coarse.tv_usec * 1000};
    return 0;
}

REPLACEABLE int clock_getres(clockid_t which, struct timespec *step)
{
    (void)which;
    if (step)
        *step = (struct timespec){.tv_nsec = 1000};
    return 0;
}

REPLACEABLE unsigned sleep(unsigned seconds)
{
    slept.tv_sec += seconds;
    return 0;
}

REPLACEABLE int usleep(useconds_t microseconds)
{
    slept = later(slept, microseconds);
    return 0;
}

REPLACEABLE int nanosleep(const struct timespec *duration, struct timespec *left)
{
    (void)left;
    if (duration->tv_sec < 0 || (unsigned long)duration->tv_nsec >= 1000ul * MICROSECONDS)
        return fail(EINVAL);
    slept = later(slept, (uint32_t)(duration->tv_nsec + 999) / 1000);
    slept.tv_sec += duration->tv_sec;
    return 0;
}
