; Wrappers of the calls that ask about the system, and one for any call at all.

%include "wrapper.inc"

global time, gettimeofday, uname, $syscall

; long time(long *seconds)
time:   WRAPPER time, 1

; int gettimeofday(struct timeval *now, void *zone)
gettimeofday:
        WRAPPER gettimeofday, 2

; int uname(struct utsname *names)
uname:  WRAPPER uname, 1

; long syscall(long number, ...), with up to six arguments. This is how C reaches a call of your own.
$syscall:
        BEGIN
        push    ebp
        mov     eax, [ARGUMENT(1)]
        mov     ebx, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        mov     edx, [ARGUMENT(4)]
        mov     esi, [ARGUMENT(5)]
        mov     edi, [ARGUMENT(6)]
        mov     ebp, [ARGUMENT(7)]
        int     80h
        pop     ebp
        call    __call_result
        RETURN
