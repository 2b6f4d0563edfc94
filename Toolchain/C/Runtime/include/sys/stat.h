/* picolibc 1.8 does not declare lstat. */
#include_next <sys/stat.h>
int lstat(const char *, struct stat *);
