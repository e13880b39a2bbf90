; What C's assert() calls when its condition is false.

%include "library.inc"

global __assert_fail
extern fprintf, stderr, abort

; void __assert_fail(const char *condition, const char *file, unsigned line, const char *function)
__assert_fail:
        BEGIN
        push    dword [ARGUMENT(1)]
        push    dword [ARGUMENT(4)]
        push    dword [ARGUMENT(3)]
        push    dword [ARGUMENT(2)]
        push    message
        push    dword [stderr]
        call    fprintf
        call    abort

section .rodata
message: db "%s:%u: %s: the assertion `%s` is false", 10, 0
