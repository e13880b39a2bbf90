; Switching the machine off, with the reason left in g_outcome for the debugger to read.

STATUS_GAVE_UP      equ 125
ACPI_SLEEP          equ 1 << 13

section .text

; Ends the run with the first process's status, as a shell would give it. Does not return.
Finish:
    mov     dword [g_outcome + Outcome.kind], OUTCOME_ENDED
    mov     edx, [g_outcome + Outcome.status]
    movzx   eax, dh                     ; the exit status...
    test    dl, dl
    jz      PowerOff
    lea     eax, [edx + 128]            ; ...or 128 + the signal
    jmp     PowerOff

; Ends a run that cannot go on. Does not return.
; EAX = an OUTCOME_ kind, EDX = a message
GiveUp:
    cli
    mov     [g_outcome + Outcome.kind], eax
    mov     [g_outcome + Outcome.message], edx
    cmp     dword [g_hasHost], 0
    jne     .off                        ; the host will explain, and better
    push    .newline
    push    edx
    push    .prefix
    call    ConsolePrint
    add     esp, 4
    call    ConsolePrint
    add     esp, 4
    call    ConsolePrint
    add     esp, 4
.off:
    mov     eax, STATUS_GAVE_UP
    jmp     PowerOff

section .rodata
.prefix:    db "csd: ", 0
.newline:   db 10, 0

section .text

; EAX = the status
PowerOff:
    cli
    call    DrainSerial
    out     EXIT_PORT, al
    mov     dx, ACPI_CONTROL            ; still here: this machine has no exit port
    mov     ax, ACPI_SLEEP
    out     dx, ax
.halt:
    hlt
    jmp     .halt

section .bss

g_outcome:  resb Outcome_size
