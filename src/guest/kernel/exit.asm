; The end of a process, and how its parent hears of it: exit, waitpid and wait4.
;
; A status has Linux's form: an exit status in bits 8 to 15, or a fatal signal in bits 0 to 6.

STATUS_STOPPED      equ 7Fh             ; with the signal in bits 8 to 15
STATUS_CONTINUED    equ 0FFFFh
WAIT_THREAD_OPTIONS equ 0E0000000h      ; Linux accepts these; without threads they change nothing
RUSAGE_SIZE         equ 72

section .text

; exit(status)
SYS_exit:
    movzx   eax, byte [esp + 4]         ; status
    shl     eax, 8
    call    EndProcess

; Ends the current process. Does not return.
; EAX = its status
EndProcess:
    mov     ebx, [g_current]
    mov     [ebx + Process.news], eax
    cmp     dword [ebx + Process.pid], FIRST_PID
    jne     .count
    mov     [g_outcome + Outcome.status], eax
    mov     dword [g_firstHasEnded], 1
.count:
    dec     dword [g_liveProcesses]
    jz      Finish

    xor     eax, eax
    call    CloseDescriptors
    mov     eax, ebx
    call    ReleaseUserMemory
    call    OrphanChildren

    ; The slot stays taken until the parent has read the status. With no parent, nobody will.
    mov     eax, STATE_ZOMBIE
    cmp     dword [ebx + Process.parent], 0
    jne     .leave
    mov     eax, STATE_FREE
.leave:
    mov     [ebx + Process.state], eax
    mov     eax, WAIT_CHILD
    call    WakeAll
    call    Schedule                    ; never chooses this process again
    ud2

OrphanChildren:
    mov     eax, [g_current]
    mov     eax, [eax + Process.pid]
    mov     edx, ga_processes
.next:
    cmp     [edx + Process.parent], eax
    jne     .skip
    mov     dword [edx + Process.parent], 0
    cmp     dword [edx + Process.state], STATE_ZOMBIE
    jne     .skip
    mov     dword [edx + Process.state], STATE_FREE
.skip:
    add     edx, Process_size
    cmp     edx, [g_processesEnd]
    jb      .next
    ret

; waitpid(pid, status, options)
SYS_waitpid:
    push    ebp
    mov     ebp, esp
    push    0                           ; no usage
    push    dword [ebp + ARG3]
    push    dword [ebp + ARG2]
    push    dword [ebp + ARG1]
    call    SYS_wait4
    add     esp, 16
    pop     ebp
    ret

; wait4(pid, status, options, usage)
SYS_wait4:
    push    ebp
    mov     ebp, esp
    mov     eax, -EINVAL
    test    dword [ebp + ARG3], ~(WNOHANG | WUNTRACED | WCONTINUED | WAIT_THREAD_OPTIONS) & 0FFFFFFFFh
    jnz     .done
    mov     eax, -ESRCH
    cmp     dword [ebp + ARG1], 80000000h   ; a negative pid names a group, and this one has no positive
    je      .done
.look:
    mov     eax, [ebp + ARG1]           ; pid
    mov     edx, [ebp + ARG3]           ; options
    call    FindChildWithNews
    test    eax, eax
    jnz     .found
    mov     eax, -ECHILD
    test    edx, edx
    jz      .done
    test    dword [ebp + ARG3], WNOHANG
    jnz     .notYet
    mov     eax, WAIT_CHILD
    call    Sleep
    jmp     .look
.notYet:
    call    Schedule                    ; the program will ask again, so let the child get on
    xor     eax, eax
    jmp     .done
.found:
    mov     edx, [ebp + ARG2]           ; status
    mov     ecx, [ebp + ARG4]           ; usage
    call    CollectNews
.done:
    pop     ebp
    ret

; Gives a child that has something to report, or else 0, with the number of matching children in EDX.
; EAX = a pid, or 0 or -1 for any (all processes are in one group); EDX = the options
FindChildWithNews:
    push    ebx
    push    esi
    push    edi
    mov     esi, eax
    mov     edi, edx
    mov     ebx, [g_current]
    mov     ebx, [ebx + Process.pid]
    xor     edx, edx
    mov     eax, ga_processes
.next:
    cmp     dword [eax + Process.state], STATE_FREE
    je      .skip
    cmp     [eax + Process.parent], ebx
    jne     .skip
    cmp     [eax + Process.pid], esi
    je      .matches
    lea     ecx, [esi + 1]
    cmp     ecx, 1
    ja      .skip
.matches:
    inc     edx
    cmp     dword [eax + Process.state], STATE_ZOMBIE
    je      .done
    cmp     dword [eax + Process.news], 0
    je      .skip
    mov     ecx, WUNTRACED
    cmp     dword [eax + Process.news], STATUS_CONTINUED
    jne     .ask
    mov     ecx, WCONTINUED
.ask:
    test    edi, ecx                    ; a stop, or going on, is told only to those who ask
    jnz     .done
.skip:
    add     eax, Process_size
    cmp     eax, [g_processesEnd]
    jb      .next
    xor     eax, eax
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Passes on a child's news, and frees its slot if it has ended. Gives its pid, or -EFAULT.
; EAX = the child, EDX = a user address for the status or 0, ECX = one for the usage or 0
CollectNews:
    push    ebx
    push    esi
    mov     ebx, eax
    mov     esi, ecx
    cmp     dword [ebx + Process.state], STATE_ZOMBIE
    jne     .status
    mov     dword [ebx + Process.state], STATE_FREE
.status:
    mov     eax, edx
    test    eax, eax
    jz      .usage
    lea     edx, [ebx + Process.news]
    mov     ecx, 4
    call    WriteUser
    test    eax, eax
    js      .done
.usage:
    test    esi, esi
    jz      .pid
    mov     eax, [ebx + Process.userTicks]
    mov     ecx, g_usage
    call    TicksToTime
    mov     eax, [ebx + Process.kernelTicks]
    mov     ecx, g_usage + 8
    call    TicksToTime
    mov     eax, esi
    mov     edx, g_usage
    mov     ecx, RUSAGE_SIZE
    call    WriteUser
    test    eax, eax
    js      .done
.pid:
    mov     eax, [ebx + Process.pid]
.done:
    mov     dword [ebx + Process.news], 0
    pop     esi
    pop     ebx
    ret

; EAX = ticks, ECX = where the seconds and microseconds go
TicksToTime:
    push    ebx
    xor     edx, edx
    mov     ebx, TICKS_PER_SECOND
    div     ebx
    mov     [ecx], eax
    imul    edx, 1000000 / TICKS_PER_SECOND
    mov     [ecx + 4], edx
    pop     ebx
    ret

section .bss

g_firstHasEnded:    resd 1
g_usage:            resb RUSAGE_SIZE    ; user time, kernel time, and counts that stay 0
