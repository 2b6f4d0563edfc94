/*
 * The source of host-module-1.elf. Release 0.2.0 built it with -O2 -nostdlib and that release's own hosted.c, so the
 * file makes every call of the host module and the UART that its stdio made, and holds none of picolibc's code.
 */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

__thread int errno;

size_t strlen(const char *text)
{
    const volatile char *end = text;
    while (*end)
        end++;
    return (size_t)(end - text);
}

static void show(const char *text, size_t length)
{
    write(1, text, length);
    write(1, "|", 1);
}

int main(int argc, char **argv)
{
    char text[64];
    struct stat status;
    clock();
    show(argv[0], strlen(argv[0]));
    for (int length; (length = read(0, text, sizeof text)) > 0;)
        show(text, length);

    int in = open(argv[argc - 1], O_RDONLY), out = open("new.txt", O_WRONLY | O_CREAT | O_TRUNC);
    fstat(in, &status);
    show(text, read(in, text, status.st_size));
    lseek(in, -7, SEEK_CUR);
    write(out, text, read(in, text, sizeof text));
    close(in);
    close(out);
    rename("new.txt", "kept.txt");
    unlink(argv[argc - 1]);
    write(2, "error", 5);
    return clock();
}
