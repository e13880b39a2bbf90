; Signals. No program can catch one, so each has its default effect: it ends the process, stops it, lets
; it go on, or does nothing.

MAX_SIGNAL          equ 64
HARMLESS_SIGNALS    equ 1 << 0 | 1 << SIGCHLD | 1 << SIGURG | 1 << SIGWINCH
STOPPING_SIGNALS    equ 1 << SIGSTOP | 1 << SIGTSTP | 1 << SIGTTIN | 1 << SIGTTOU

section .text

; kill(pid, signal)
SYS_kill:
    push    ebp
    mov     ebp, esp
    push    ebx
    mov     eax, [ebp + ARG1]           ; pid
    xor     edx, edx                    ; signal 0 only finds out who is there
    call    SignalProcesses
    mov     ebx, -ESRCH
    test    eax, eax
    jz      .done
    mov     ebx, -EINVAL
    mov     edx, [ebp + ARG2]           ; signal
    cmp     edx, MAX_SIGNAL
    ja      .done
    mov     eax, [ebp + ARG1]
    call    SignalProcesses
    call    Schedule                    ; lets it take effect, on this process too
    xor     ebx, ebx
.done:
    mov     eax, ebx
    pop     ebx
    pop     ebp
    ret

; Gives how many processes it found.
; EAX = a pid, 0 for all, or -1 for all but the current one; EDX = the signal
SignalProcesses:
    push    ebx
    push    esi
    push    edi
    push    ebp
    mov     esi, eax
    mov     edi, edx
    xor     ebp, ebp
    mov     ebx, ga_processes
.next:
    cmp     dword [ebx + Process.state], STATE_FREE
    je      .skip
    test    esi, esi
    jz      .send
    cmp     esi, [ebx + Process.pid]
    je      .send
    cmp     esi, -1
    jne     .skip
    cmp     ebx, [g_current]
    je      .skip
.send:
    inc     ebp
    mov     eax, ebx
    mov     edx, edi
    call    SendSignal
.skip:
    add     ebx, Process_size
    cmp     ebx, [g_processesEnd]
    jb      .next
    mov     eax, ebp
    pop     ebp
    pop     edi
    pop     esi
    pop     ebx
    ret

; EAX = the Process, EDX = the signal
SendSignal:
    cmp     dword [eax + Process.state], STATE_ZOMBIE
    je      .done
    cmp     edx, 32
    jae     .fatal
    cmp     edx, SIGCONT
    je      .continue
    mov     ecx, STOPPING_SIGNALS
    bt      ecx, edx
    jc      .stop
    mov     ecx, HARMLESS_SIGNALS
    bt      ecx, edx
    jc      .done

.fatal:
    ; A process must end itself, so wake it. Only SIGKILL wakes one that is stopped.
    cmp     dword [eax + Process.state], STATE_STOPPED
    jne     .wake
    cmp     edx, SIGKILL
    jne     .mark
    mov     [eax + Process.signal], edx
.wake:
    mov     dword [eax + Process.state], STATE_READY
.mark:
    cmp     dword [eax + Process.signal], 0
    jne     .done                       ; the first one wins
    mov     [eax + Process.signal], edx
.done:
    ret

.stop:
    cmp     dword [eax + Process.signal], 0
    jne     .done
    cmp     dword [eax + Process.state], STATE_STOPPED
    je      .done
    mov     dword [eax + Process.state], STATE_STOPPED
    shl     edx, 8
    or      edx, STATUS_STOPPED
    jmp     .tellParent

.continue:
    cmp     dword [eax + Process.state], STATE_STOPPED
    jne     .done
    mov     dword [eax + Process.state], STATE_READY
    mov     edx, STATUS_CONTINUED
.tellParent:
    mov     [eax + Process.news], edx
    mov     eax, WAIT_CHILD
    jmp     WakeAll

; Ends the current process if a fatal signal has come. It is called each time that a process gets the CPU.
ObeySignal:
    mov     eax, [g_current]
    mov     eax, [eax + Process.signal]
    test    eax, eax
    jz      .none
    call    EndProcess
.none:
    ret
