/* Old programs include this for the types that it brings along. There are no remote calls. */
#include <netinet/in.h>
#include <sys/time.h>
