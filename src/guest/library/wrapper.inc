; WRAPPER name, count: the body of a cdecl function that makes the system call NR_name.

%include "library.inc"
%include "calls.inc"

extern __call_result

%macro WRAPPER 2
    %if %2 >= 1
        push    ebx                     ; the gate wants it, and it is the caller's
        mov     ebx, [esp + 8]
    %endif
    %if %2 >= 2
        mov     ecx, [esp + 12]
    %endif
    %if %2 >= 3
        mov     edx, [esp + 16]
    %endif
    %if %2 >= 4
        push    esi
        mov     esi, [esp + 24]
    %endif
        mov     eax, NR_%1
        int     80h
    %if %2 >= 4
        pop     esi
    %endif
    %if %2 >= 1
        pop     ebx
    %endif
        jmp     __call_result           ; which sets errno, and returns for us
%endmacro
