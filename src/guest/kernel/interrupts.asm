; The interrupt descriptor table, and the way in for exceptions and hardware interrupts.
; System calls have a way in of their own: syscall.asm.

VECTOR_DEBUG        equ 1
VECTOR_BREAKPOINT   equ 3
VECTOR_OVERFLOW     equ 4
VECTOR_PAGE_FAULT   equ 14
FIRST_IRQ_VECTOR    equ 20h
VECTOR_COUNT        equ FIRST_IRQ_VECTOR + 16
VECTOR_SYSTEM_CALL  equ 80h

IRQ_TIMER           equ 0
IRQ_SERIAL          equ 4
IRQ_HOST            equ 5
END_OF_INTERRUPT    equ 20h

; The type byte of a gate.
INTERRUPT_GATE      equ 8Eh             ; turns interrupts off on the way in
TRAP_GATE           equ 8Fh             ; leaves them as they are
OPEN_TO_RING_3      equ 3 << 5          ; without it, `int n` in a program is a protection fault

; The exceptions for which the CPU pushes an error code, as a set of bits.
HAS_ERROR_CODE      equ 1 << 8 | 1 << 10 | 1 << 11 | 1 << 12 | 1 << 13 | 1 << 14 | 1 << 17

section .text

SetUpInterrupts:
    push    ebx
    xor     ebx, ebx
.next:
    mov     eax, ebx
    mov     edx, [ga_vectorStubs + ebx * 4]
    mov     cl, INTERRUPT_GATE
    call    SetGate
    inc     ebx
    cmp     ebx, VECTOR_COUNT
    jb      .next
    or      byte [ga_idt + VECTOR_BREAKPOINT * 8 + 5], OPEN_TO_RING_3
    or      byte [ga_idt + VECTOR_OVERFLOW * 8 + 5], OPEN_TO_RING_3

    mov     eax, VECTOR_SYSTEM_CALL
    mov     edx, SystemCall_ASM
    mov     cl, TRAP_GATE | OPEN_TO_RING_3
    call    SetGate

    lidt    [g_idtRegister]
    call    SetUpControllers
    pop     ebx
    ret

; EAX = a vector, EDX = where it leads, CL = the type byte
SetGate:
    lea     eax, [ga_idt + eax * 8]
    mov     [eax], dx
    mov     word [eax + 2], KERNEL_CODE_SEL
    mov     [eax + 5], cl
    shr     edx, 16
    mov     [eax + 6], dx
    ret

; Moves the IRQs clear of the CPU's own vectors, and masks those that we do not use.
SetUpControllers:
    mov     al, 11h                     ; start; three more words follow
    out     PIC1_COMMAND, al
    out     PIC2_COMMAND, al
    mov     al, FIRST_IRQ_VECTOR
    out     PIC1_DATA, al
    mov     al, FIRST_IRQ_VECTOR + 8
    out     PIC2_DATA, al
    mov     al, 1 << 2                  ; the second controller hangs on line 2 of the first
    out     PIC1_DATA, al
    mov     al, 2
    out     PIC2_DATA, al
    mov     al, 1                       ; 8086 mode
    out     PIC1_DATA, al
    out     PIC2_DATA, al
    mov     al, 0FFh ^ (1 << IRQ_TIMER | 1 << IRQ_SERIAL | 1 << IRQ_HOST)
    out     PIC1_DATA, al
    mov     al, 0FFh
    out     PIC2_DATA, al
    ret

; The CPU does not say which vector it took, so each has a stub that does.
%assign vector 0
%rep VECTOR_COUNT
Vector%[vector]:
    %if (HAS_ERROR_CODE >> vector) & 1 == 0
    push    0                           ; in place of an error code, so that all frames are alike
    %endif
    push    vector
    jmp     InterruptEntry
    %assign vector vector + 1
%endrep

InterruptEntry:
    push    ds
    push    es
    pushad
    mov     eax, KERNEL_DATA_SEL
    mov     ds, eax
    mov     es, eax
    cld

    mov     eax, esp                    ; the InterruptFrame
    cmp     dword [eax + InterruptFrame.vector], FIRST_IRQ_VECTOR
    jae     .irq
    call    HandleException
    jmp     .leave
.irq:
    call    HandleIrq
.leave:
    popad
    pop     es
    pop     ds
    add     esp, 8                      ; the vector and the error code
    iret

; EAX = the InterruptFrame
HandleIrq:
    push    ebx
    mov     ebx, eax
    cmp     dword [ebx + InterruptFrame.vector], FIRST_IRQ_VECTOR + IRQ_TIMER
    jne     .console
    call    CountTick
    jmp     .served
.console:
    mov     dword [g_consoleHasNews], 1 ; the scheduler will see to it
.served:
    mov     al, END_OF_INTERRUPT
    out     PIC1_COMMAND, al

    ; A program can lose the CPU anywhere. The kernel gives it up only where it is ready to.
    mov     dword [g_turnIsOver], 1
    test    byte [ebx + InterruptFrame.cs], 3
    jz      .done
    call    Schedule
.done:
    pop     ebx
    ret

section .rodata

ga_vectorStubs:
%assign vector 0
%rep VECTOR_COUNT
    dd      Vector%[vector]
    %assign vector vector + 1
%endrep
%undef vector

g_idtRegister:
    dw      256 * 8 - 1
    dd      ga_idt
    dw      0

section .bss

ga_idt:     resq 256
