/* Under Linux, stdlib.h also brings these. A program that tests LITTLE_ENDIAN would go wrong silently without. */
#include_next <stdlib.h>
#if __BSD_VISIBLE
#include <alloca.h>
#include <endian.h>
#include <sys/types.h>
#endif
