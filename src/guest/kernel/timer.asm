; The timer, whose ticks take the CPU away from a program that would keep it.

PIT_FREQUENCY   equ 1193182
PIT_DIVISOR     equ (PIT_FREQUENCY + TICKS_PER_SECOND / 2) / TICKS_PER_SECOND
PIT_PERIODIC    equ 34h                 ; channel 0, mode 2; the low and high bytes of a count follow

section .text

StartTimer:
    mov     al, PIT_PERIODIC
    out     PIT_COMMAND, al
    mov     al, PIT_DIVISOR & 0FFh
    out     PIT_CHANNEL0, al
    mov     al, PIT_DIVISOR >> 8
    out     PIT_CHANNEL0, al
    ret

; A channel that has been given a mode stands still until it is given a count.
StopTimer:
    mov     al, PIT_PERIODIC
    out     PIT_COMMAND, al
    ret

; Charges a tick to the current process.
; EAX = the InterruptFrame
CountTick:
    inc     dword [g_ticks]
    mov     edx, [g_current]
    test    byte [eax + InterruptFrame.cs], 3
    jz      .inKernel
    inc     dword [edx + Process.userTicks]
    ret
.inKernel:
    inc     dword [edx + Process.kernelTicks]

    ; A loop of short calls could keep in step with the timer, so that no tick ever found it in ring 3
    ; and it never lost the CPU. A pause that differs each time puts it out of step.
    movzx   ecx, byte [g_ticks]
    inc     ecx
.pause:
    loop    .pause
    ret

section .bss

g_ticks:    resd 1
