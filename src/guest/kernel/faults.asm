; Exceptions. One in a program ends that program; one in the kernel ends everything.

section .text

; EAX = the InterruptFrame
HandleException:
    push    ebx
    mov     ebx, [eax + InterruptFrame.vector]
    test    byte [eax + InterruptFrame.cs], 3
    jz      .inKernel

    ; A page fault just under the stack is no error: the stack needs to grow.
    cmp     ebx, VECTOR_PAGE_FAULT
    jne     .kill
    mov     eax, cr2
    call    GrowStack
    test    eax, eax
    jz      .resume
.kill:
    movzx   eax, byte [ga_exceptionSignals + ebx]
    call    EndProcess

.inKernel:
    cmp     ebx, VECTOR_BREAKPOINT      ; these two are meant for a debugger, and do no harm
    je      .resume
    cmp     ebx, VECTOR_DEBUG
    je      .resume
    mov     [g_outcome + Outcome.vector], ebx
    mov     edx, [eax + InterruptFrame.errorCode]
    mov     [g_outcome + Outcome.errorCode], edx
    mov     edx, [eax + InterruptFrame.eip]
    mov     [g_outcome + Outcome.eip], edx
    mov     edx, cr2
    mov     [g_outcome + Outcome.address], edx
    mov     eax, OUTCOME_FAULT
    mov     edx, .message
    call    GiveUp

.resume:
    pop     ebx
    ret

section .rodata
.message:   db "an exception in ring 0", 0

; The signal that Linux sends for each exception.
ga_exceptionSignals:
    db      SIGFPE                      ;  0 divide error
    db      SIGTRAP                     ;  1 debug
    db      SIGSEGV                     ;  2 non-maskable interrupt
    db      SIGTRAP                     ;  3 breakpoint
    db      SIGSEGV                     ;  4 overflow
    db      SIGSEGV                     ;  5 bound range exceeded
    db      SIGILL                      ;  6 invalid opcode
    db      SIGFPE                      ;  7 no x87
    db      SIGSEGV                     ;  8 double fault
    db      SIGFPE                      ;  9 x87 segment overrun
    db      SIGSEGV                     ; 10 invalid TSS
    db      SIGBUS                      ; 11 segment not present
    db      SIGBUS                      ; 12 stack fault
    db      SIGSEGV                     ; 13 general protection
    db      SIGSEGV                     ; 14 page fault
    db      SIGSEGV                     ; 15 reserved
    db      SIGFPE                      ; 16 x87 error
    db      SIGBUS                      ; 17 alignment check
    db      SIGBUS                      ; 18 machine check
    db      SIGFPE                      ; 19 SIMD error
    times FIRST_IRQ_VECTOR - ($ - ga_exceptionSignals) db SIGSEGV
