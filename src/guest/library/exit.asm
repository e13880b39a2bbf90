; The API function exit(): a thin wrapper around system call 1.

%include "library.inc"
%include "calls.inc"

global exit, _exit

; void exit(int status)
exit:
_exit:
        mov     ebx, [STACKED(1)]       ; argument 1 goes in EBX
        mov     eax, NR_exit            ; the call's number goes in EAX
        int     80h                     ; and this call does not come back
        hlt
