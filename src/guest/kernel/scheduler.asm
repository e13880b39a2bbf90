; Sharing the CPU: the processes that are ready take turns.

; Stores what a called routine must keep, and ESP, which points at the way back.
%macro SAVE_CONTEXT 1
    mov     [%1 + Process.esp], esp
    mov     [%1 + Process.ebp], ebp
    mov     [%1 + Process.ebx], ebx
    mov     [%1 + Process.esi], esi
    mov     [%1 + Process.edi], edi
    mov     [%1 + Process.fs], fs
    mov     [%1 + Process.gs], gs
    fnsave  [%1 + Process.x87]
%endmacro

section .text

; Lets the others run. Returns when it is this process's turn again, unless a signal has ended it.
Schedule:
    pushfd
    cli
.choose:
    mov     dword [g_turnIsOver], 0
    call    ServeConsole
    call    NextReady
    test    eax, eax
    jnz     .chosen
    call    Idle
    jmp     .choose
.chosen:
    cmp     eax, [g_current]
    je      .running
    call    SwitchTo
.running:
    popfd
    jmp     ObeySignal

; Calls that can take long begin with this, or a program that made nothing else would never be
; interrupted in ring 3, and so never lose the CPU.
ScheduleIfDue:
    cmp     dword [g_turnIsOver], 0
    jne     Schedule
    ret

; Gives the first ready Process after the current one, which itself comes last; or 0.
NextReady:
    mov     eax, [g_current]
.next:
    add     eax, Process_size
    cmp     eax, [g_processesEnd]
    jb      .look
    mov     eax, ga_processes
.look:
    cmp     dword [eax + Process.state], STATE_READY
    je      .done
    cmp     eax, [g_current]
    jne     .next
    xor     eax, eax
.done:
    ret

; One process calls this, and another returns from it, with EAX = 0. Interrupts must be off.
; EAX = the Process to run
SwitchTo:
    mov     edx, [g_current]
    SAVE_CONTEXT edx
    frstor  [eax + Process.x87]
    mov     fs, [eax + Process.fs]
    mov     gs, [eax + Process.gs]
    mov     ecx, [eax + Process.cr3]
    mov     [g_current], eax
    mov     cr3, ecx                    ; its memory, and with that its kernel stack
    mov     esp, [eax + Process.esp]
    mov     ebp, [eax + Process.ebp]
    mov     ebx, [eax + Process.ebx]
    mov     esi, [eax + Process.esi]
    mov     edi, [eax + Process.edi]
    xor     eax, eax
    ret

; No process is ready. Only input can change that, so wait for it, if anybody wants it.
Idle:
    mov     eax, ga_processes
.next:
    cmp     dword [eax + Process.state], STATE_WAITING
    jne     .skip
    cmp     dword [eax + Process.waitsFor], WAIT_INPUT
    je      .wait
.skip:
    add     eax, Process_size
    cmp     eax, [g_processesEnd]
    jb      .next

    cmp     dword [g_firstHasEnded], 0
    jne     Finish                      ; those that it left behind are stuck, but its work is done
    mov     eax, OUTCOME_DEADLOCK
    mov     edx, .message
    call    GiveUp

.wait:
    call    StopTimer
    sti                                 ; takes effect after the hlt, so no interrupt slips in between
    hlt
    cli
    jmp     StartTimer

section .rodata
.message:   db "every process is stopped or waits for another, so none can go on", 0

section .text

; Gives up the CPU until something of a kind has happened. It may have happened to somebody else, so the
; caller must look again.
; EAX = a WAIT_ reason
Sleep:
    mov     edx, [g_current]
    mov     [edx + Process.waitsFor], eax
    mov     dword [edx + Process.state], STATE_WAITING
    call    Schedule
    ret

; Makes ready all who sleep for a reason.
; EAX = a WAIT_ reason
WakeAll:
    mov     edx, ga_processes
.next:
    cmp     dword [edx + Process.state], STATE_WAITING
    jne     .skip
    cmp     [edx + Process.waitsFor], eax
    jne     .skip
    mov     dword [edx + Process.state], STATE_READY
.skip:
    add     edx, Process_size
    cmp     edx, [g_processesEnd]
    jb      .next
    ret

section .bss

g_turnIsOver:   resd 1                  ; set by every hardware interrupt
