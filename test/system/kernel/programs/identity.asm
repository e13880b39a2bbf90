; time, gettimeofday, uname and getuid.
%include "check.inc"

_start:
    CALL_KERNEL time, status
    mov     ebp, eax
    cmp     eax, [status]
    SHOW_IF "time stores its result", e
    cmp     eax, 1000000000
    SHOW_IF "after 2001", a
    TRY     time, UNMAPPED
    TRY     gettimeofday, buffer, 0
    mov     eax, [buffer]
    sub     eax, ebp
    cmp     eax, 60
    SHOW_IF "the same minute", b
    cmp     dword [buffer + 4], 1000000
    SHOW_IF "microseconds", b
    TRY     gettimeofday, 0, 0
    TRY     gettimeofday, 0, buffer
    TRY     gettimeofday, UNMAPPED, 0
    TRY     gettimeofday, 0, UNMAPPED

    mov     dword [buffer + 6 * 65], -1
    TRY     uname, buffer
    SHOW    buffer + 4 * 65, 0
    SHOW    "after the six names", [buffer + 6 * 65]
    TRY     uname, 0
    CALL_KERNEL getuid
    test    eax, eax
    SHOW_IF "getuid succeeds", ns
    CALL_KERNEL exit, 0
