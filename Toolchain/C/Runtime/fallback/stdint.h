/* For -nostdlib where no C library is installed: gcc's own stdint.h looks for the library's, and finds this. */
#include <stdint-gcc.h>
