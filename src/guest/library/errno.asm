; The kernel reports a failure as a small negative number. C wants -1, with the reason in errno.

%include "library.inc"

global errno, __errno_location, __call_result

%define LARGEST_ERROR 4095

; Turns the kernel's result in EAX into C's.
__call_result:
        cmp     eax, -LARGEST_ERROR
        jae     .failed
        ret
.failed:
        neg     eax
        mov     [errno], eax
        mov     eax, -1
        ret

; int *__errno_location(void), which is how glibc's headers spell errno
__errno_location:
        mov     eax, errno
        ret

section .bss
errno:  resd 1
