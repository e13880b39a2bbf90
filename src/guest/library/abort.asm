; Ending a program that has found itself broken.

%include "library.inc"
%include "calls.inc"

global abort, __abort_with

; Writes the string at ECX to standard error, and aborts.
__abort_with:
        xor     edx, edx
.measure:
        inc     edx
        cmp     byte [ecx + edx], 0
        jne     .measure
        mov     ebx, 2
        mov     eax, NR_write
        int     80h

; void abort(void)
abort:  mov     eax, NR_getpid
        int     80h
        mov     ebx, eax
        mov     ecx, SIGABRT
        mov     eax, NR_kill
        int     80h
        hlt
