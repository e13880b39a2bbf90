#ifndef CSD_LIMITS_H
#define CSD_LIMITS_H

// A compiler's own copy of this header looks for the host's C library, which may have no 32-bit part.

#define CHAR_BIT   8
#define SCHAR_MAX  127
#define SHRT_MAX   32767
#define INT_MAX    2147483647
#define LONG_MAX   2147483647L
#define LLONG_MAX  9223372036854775807LL
#define SCHAR_MIN  (-SCHAR_MAX - 1)
#define SHRT_MIN   (-SHRT_MAX - 1)
#define INT_MIN    (-INT_MAX - 1)
#define LONG_MIN   (-LONG_MAX - 1)
#define LLONG_MIN  (-LLONG_MAX - 1)
#define CHAR_MIN   SCHAR_MIN
#define CHAR_MAX   SCHAR_MAX
#define UCHAR_MAX  255
#define USHRT_MAX  65535
#define UINT_MAX   4294967295u
#define ULONG_MAX  4294967295uL
#define ULLONG_MAX 18446744073709551615uLL

#endif
