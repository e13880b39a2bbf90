#ifndef CSD_STDINT_H
#define CSD_STDINT_H

// A compiler's own copy of this header looks for the host's C library, which may have no 32-bit part.

typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t, intptr_t;
typedef long long int64_t, intmax_t;
typedef unsigned char uint8_t;
typedef unsigned short uint16_t;
typedef unsigned uint32_t, uintptr_t;
typedef unsigned long long uint64_t, uintmax_t;

#define INT8_MAX    127
#define INT16_MAX   32767
#define INT32_MAX   2147483647
#define INT64_MAX   9223372036854775807LL
#define INT8_MIN    (-INT8_MAX - 1)
#define INT16_MIN   (-INT16_MAX - 1)
#define INT32_MIN   (-INT32_MAX - 1)
#define INT64_MIN   (-INT64_MAX - 1)
#define UINT8_MAX   255
#define UINT16_MAX  65535
#define UINT32_MAX  4294967295u
#define UINT64_MAX  18446744073709551615uLL
#define UINTPTR_MAX UINT32_MAX
#define SIZE_MAX    UINT32_MAX

#define INT32_C(value)  value
#define INT64_C(value)  value##LL
#define UINT32_C(value) value##u
#define UINT64_C(value) value##uLL

#endif
