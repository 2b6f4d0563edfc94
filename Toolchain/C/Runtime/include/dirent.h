/* A program cannot list a directory, so the calls fail with ENOSYS. */
#ifndef __SPEAR2_DIRENT_H
#define __SPEAR2_DIRENT_H
#include <sys/types.h>

typedef struct __directory DIR;

struct dirent {
    ino_t d_ino;
    char d_name[256];
};

DIR *opendir(const char *);
struct dirent *readdir(DIR *);
int closedir(DIR *);
#endif
