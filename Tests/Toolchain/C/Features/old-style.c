/* What benchmarks from the 1990s take for granted. */
#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>

extern int errno;
extern char *getenv();

twice(x)
{
    return 2 * x;
}

main(argc, argv) char **argv;
{
    struct rusage usage;
    struct timeval before, after;
    struct in_addr address;
    char *line = NULL;
    size_t capacity = 0;

    printf("%d %d %d\n", twice(argc), (int)strlen(argv[1]), getenv("NO_SUCH_VARIABLE") == NULL);
    printf("%d %d\n", BYTE_ORDER == LITTLE_ENDIAN, __BYTE_ORDER == __BIG_ENDIAN);
    address.s_addr = htonl(0x7F000001);
    printf("%d %x\n", *(unsigned char *)&address, ntohs(0x1234));
    while (getline(&line, &capacity, stdin) > 0)
        printf("[%s]", line);

    gettimeofday(&before, NULL);
    usleep(2000);
    gettimeofday(&after, NULL);
    printf("\n%d ", (after.tv_sec - before.tv_sec) * 1000000 + after.tv_usec - before.tv_usec >= 2000);
    printf("%d\n", getrusage(RUSAGE_SELF, &usage));

    printf("%d ", rand());
    srandom(3000000000u);
    printf("%ld\n", random());
    if (!fopen("absent", "r") && errno == ENOENT)
        perror("absent");
    return 0;
}
