/* Under Linux, sys/types.h also gives the byte order. */
#include_next <sys/types.h>
#include <machine/endian.h>
