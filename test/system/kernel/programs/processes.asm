; fork, exit, waitpid, wait4, getpid, getppid, kill, and the errors of execve.
%include "check.inc"

section .data
value:  dd 1

section .text
_start:
    TRY     waitpid, -1, status, 0
    TRY     waitpid, -1, status, WNOHANG
    TRY     waitpid, -1, status, 0x100
    TRY     waitpid, 0x80000000, status, 0
    TRY     waitpid, -12345, status, 0
    FATE    "exit 3", {CALL_KERNEL exit, 3}
    FATE    "exit -1", {CALL_KERNEL exit, -1}
    TRY     waitpid, [child], status, 0

    CALL_KERNEL getpid
    mov     ebp, eax
    CHILD
        CALL_KERNEL getppid
        cmp     eax, ebp
        SHOW_IF "getppid is the parent", e
        CALL_KERNEL getpid
        cmp     eax, ebp
        SHOW_IF "getpid is not", ne
        SHOW    "inherited", [value]
        inc     dword [value]
    END_CHILD
    CALL_KERNEL waitpid, -1, 0, 0
    cmp     eax, [child]
    SHOW_IF "waitpid gives the child", e
    SHOW    "the parent's own", [value]

    push    7
    fild    dword [esp]
    FATE    "x87 inherited", {fistp dword [value]}, {CALL_KERNEL exit, [value]}
    fistp   dword [value]
    SHOW    "x87 kept", [value]

    CHILD
    END_CHILD
    TRY     waitpid, [child], UNMAPPED, 0
    TRY     waitpid, [child], 0, 0

    mov     dword [buffer + 68], -1
    mov     dword [buffer + 72], -1
    CHILD
        CALL_KERNEL exit, 9
    END_CHILD
    CALL_KERNEL wait4, 0, status, 0, buffer
    SHOW    "wait4", [status]
    cmp     dword [buffer + 68], -1
    SHOW_IF "the usage is filled in", ne
    SHOW    "and no more", [buffer + 72]

    ; This child never makes a call, so only the timer can take the CPU from it.
    CHILD
        jmp     $
    END_CHILD
    TRY     waitpid, [child], status, WNOHANG
    TRY     kill, [child], 0
    TRY     kill, [child], 65
    TRY     kill, [child], -1
    TRY     kill, 0x7FFFFFF0, SIGTERM
    TRY     kill, [child], SIGCHLD
    TRY     kill, [child], SIGSTOP
    SHOW_STATUS "stopped", WUNTRACED
    TRY     waitpid, [child], status, WNOHANG | WUNTRACED
    TRY     kill, [child], SIGCONT
    SHOW_STATUS "continued", WCONTINUED
    TRY     kill, [child], SIGKILL
    SHOW_STATUS "killed"
    TRY     kill, [child], 0

    CALL_KERNEL pipe, ends
    CHILD
        CALL_KERNEL read, [ends], buffer, 1
    END_CHILD
    TRY     kill, [child], SIGTERM
    SHOW_STATUS "killed asleep"

    ; Every signal but those that stop a process.
    mov     edi, 1
signals:
    SHOW    "signal", edi
    FATE    "  status", {CALL_KERNEL getpid}, {CALL_KERNEL kill, eax, edi}
    inc     edi
    cmp     edi, SIGSTOP
    jne     .more
    mov     edi, SIGURG
.more:
    cmp     edi, SIGSYS
    jbe     signals

    ; A grandchild outlives its parent, and is no child of ours.
    CHILD
        CHILD
            CALL_KERNEL write, [ends + 4], "g", 1
        END_CHILD
    END_CHILD
    SHOW_STATUS "the middle one"
    TRY     read, [ends], buffer, 1
    TRY     waitpid, -1, 0, 0

    mov     dword [ends], 0
    CALL_KERNEL creat, "text", 755q
    mov     edi, eax
    CALL_KERNEL write, edi, "no program", 10
    CALL_KERNEL close, edi
    TRY     execve, "missing", ends, ends
    TRY     execve, "text/x", ends, ends
    TRY     execve, ".", ends, ends
    TRY     execve, "text", ends, ends
    TRY     execve, 0, ends, ends

    CALL_KERNEL getpid
    CALL_KERNEL kill, eax, SIGTERM
    CALL_KERNEL exit, 0
