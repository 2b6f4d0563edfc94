/* Under Linux, this brings the address types as well as the byte order. */
#include <netinet/in.h>
