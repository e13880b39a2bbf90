; The calls that say who and where a process is.

USER_ID         equ 1000                ; there is one user, and it is not root
UTS_FIELD_SIZE  equ 65

%macro UTS_FIELD 1
%%field:
    db      %1
    times UTS_FIELD_SIZE - ($ - %%field) db 0
%endmacro

section .text

; getpid()
SYS_getpid:
    mov     eax, [g_current]
    mov     eax, [eax + Process.pid]
    ret

; getppid()
SYS_getppid:
    mov     eax, [g_current]
    mov     eax, [eax + Process.parent]
    ret

; getuid()
SYS_getuid:
    mov     eax, USER_ID
    ret

; uname(names)
SYS_uname:
    mov     eax, [esp + 4]              ; names
    mov     edx, g_systemNames
    mov     ecx, 6 * UTS_FIELD_SIZE
    call    WriteUser
    ret

section .rodata

g_systemNames:
    UTS_FIELD "CSD"                     ; the system
    UTS_FIELD "csd"                     ; this machine
    UTS_FIELD "1.0"                     ; the release
    UTS_FIELD "CSD Debugger"            ; the version
    UTS_FIELD "i686"                    ; the processor
    UTS_FIELD "(none)"                  ; the domain
