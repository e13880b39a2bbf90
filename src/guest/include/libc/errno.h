#ifndef CSD_ERRNO_H
#define CSD_ERRNO_H

#include <csd/calls.h>

extern int errno;

#endif
