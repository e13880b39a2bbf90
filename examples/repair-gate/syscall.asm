; A system-call gate with four faults, for you to find. "gate" in launch.json puts it in place of the kernel's.

%include "kernel.inc"
%include "calls.inc"

GLOBAL_C SystemCall_ASM
GLOBAL_C SetSystemCall_ASM
GLOBAL_C ga_systemCallTable

NSYS_CALLS  equ 128

; The frame that SAVE_ALL builds, as offsets from ESP.
REG_EBX     equ 00h
REG_ECX     equ 04h
REG_EDX     equ 08h
REG_ESI     equ 0Ch
REG_EDI     equ 10h
REG_EBP     equ 14h
REG_EAX     equ 18h
REG_DS      equ 1Ch
REG_ES      equ 20h

%macro SAVE_ALL 0
    push    es
    push    ds
    push    eax
    push    ebp
    push    edi
    push    esi
    push    edx
    push    ecx
    push    ebx
    mov     edx, KERNEL_DATA_SEL
    mov     ds, edx
    mov     es, edx
%endmacro

%macro RESTORE_ALL 0
    pop     ebx
    pop     ecx
    pop     edx
    pop     edi
    pop     esi
    pop     ebp
    pop     eax
    pop     ds
    pop     es
    add     esp, 4                      ; the kept call number
%endmacro

section .text

SystemCall_ASM:
    push    eax                         ; keep the call number
    SAVE_ALL
    cmp     eax, NSYS_CALLS
    jae     BAD_SYSCALL
    call    [ga_systemCallTable + eax * 4]
    mov     [esp + REG_EAX], eax

RETURN_FROM_SYSCALL:
    RESTORE_ALL
    iret

BAD_SYSCALL:
    mov     eax, -ENOSYS
    jmp     RETURN_FROM_SYSCALL

; int SetSystemCall_ASM(unsigned number, void *handler)
SetSystemCall_ASM:
    mov     ecx, [esp + 4]
    mov     edx, [esp + 8]
    mov     eax, -EINVAL
    cmp     ecx, NSYS_CALLS
    jae     .done
    mov     [ga_systemCallTable + ecx * 4], edx
    xor     eax, eax
.done:
    ret

; The handler of every call that is not implemented.
SYS_LINUX_ni_syscall:
    mov     edx, -ENOSYS
    ret

section .data

ga_systemCallTable:
    times NSYS_CALLS dd SYS_LINUX_ni_syscall
