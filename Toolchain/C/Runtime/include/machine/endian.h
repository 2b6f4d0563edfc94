/* Adds the names that Linux has. Without them, __BYTE_ORDER == __BIG_ENDIAN would be true. */
#include_next <machine/endian.h>
#ifndef __BYTE_ORDER
#define __LITTLE_ENDIAN 1234
#define __BIG_ENDIAN 4321
#define __PDP_ENDIAN 3412
#define __BYTE_ORDER __LITTLE_ENDIAN
#endif
