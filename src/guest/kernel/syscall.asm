; The system-call gate: the one door from ring 3 into the kernel.
;
; A program puts a call number in EAX and arguments in EBX, ECX, EDX, ESI, EDI and EBP, and executes
; `int 80h`. The CPU moves to the process's kernel stack, pushes SS, ESP, EFLAGS, CS and EIP there, and
; goes on at SystemCall_ASM in ring 0.
;
; The design and its names are from the CSD operating system (Demirkol, Boy and Aslan, 2003).

bits 32

%include "kernel.inc"
%include "calls.inc"

GLOBAL_C SystemCall_ASM
GLOBAL_C SetSystemCall_ASM
GLOBAL_C ga_systemCallTable

NSYS_CALLS  equ 128

; The frame that SAVE_ALL builds, as offsets from ESP. Its first six words lie just where a cdecl
; function looks for its arguments, so saving the registers also passes them to the handler.
REG_EBX     equ 00h                     ; argument 1
REG_ECX     equ 04h                     ; argument 2
REG_EDX     equ 08h                     ; argument 3
REG_ESI     equ 0Ch                     ; argument 4
REG_EDI     equ 10h                     ; argument 5
REG_EBP     equ 14h                     ; argument 6
REG_EAX     equ 18h                     ; the call number on the way in, the result on the way out
REG_DS      equ 1Ch
REG_ES      equ 20h

%macro SAVE_ALL 0
    push    es
    push    ds
    push    eax
    push    ebp                         ; the arguments, last first
    push    edi
    push    esi
    push    edx
    push    ecx
    push    ebx
    mov     edx, KERNEL_DATA_SEL        ; the CPU changed only CS and SS
    mov     ds, edx
    mov     es, edx
%endmacro

%macro RESTORE_ALL 0
    pop     ebx
    pop     ecx
    pop     edx
    pop     esi
    pop     edi
    pop     ebp
    pop     eax                         ; the result
    pop     ds
    pop     es
    add     esp, 4                      ; the kept call number
%endmacro

section .text

SystemCall_ASM:
    push    eax                         ; keep the number: the result will replace the other copy
    SAVE_ALL
    cld                                 ; handlers count on DF = 0; iret brings back the program's
    cmp     eax, NSYS_CALLS
    jae     BAD_SYSCALL                 ; unsigned, so a negative number is too large as well
    call    [ga_systemCallTable + eax * 4]
    mov     [esp + REG_EAX], eax        ; RESTORE_ALL will pop the result into EAX

RETURN_FROM_SYSCALL:
    RESTORE_ALL
    iret                                ; to ring 3, just after the `int 80h`

BAD_SYSCALL:
    mov     dword [esp + REG_EAX], -ENOSYS
    jmp     RETURN_FROM_SYSCALL

; int SetSystemCall_ASM(unsigned number, void *handler)
; Installs a handler; a null one empties the slot. Gives 0, or -EINVAL if there is no such slot.
SetSystemCall_ASM:
    mov     ecx, [esp + 4]              ; number
    mov     edx, [esp + 8]              ; handler
    mov     eax, -EINVAL
    cmp     ecx, NSYS_CALLS
    jae     .done
    test    edx, edx
    jnz     .store
    mov     edx, SYS_LINUX_ni_syscall
.store:
    mov     [ga_systemCallTable + ecx * 4], edx
    xor     eax, eax
.done:
    ret

; The handler of every call that is not implemented.
SYS_LINUX_ni_syscall:
    mov     eax, -ENOSYS
    ret

section .data

; No slot is ever null, so the gate need not check.
ga_systemCallTable:
    times NSYS_CALLS dd SYS_LINUX_ni_syscall
