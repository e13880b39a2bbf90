; Your own system call: module.asm adds number 100 to the kernel, and this program calls it.
;
; Try this:
;   1. Put a breakpoint on module_init in module.asm, and press F5.
;   2. Step over the call of SetSystemCall_ASM, and watch slot 100 change in the System Call Table.
;   3. Stop at the first `int 80h` below, and follow it with F11 through the gate into SYS_upcase.
;   4. Pass 0 in place of `message`. The handler checks its pointers, so it gives -14, which is -EFAULT.

%include "calls.inc"

NR_upcase   equ     100

section .data
message:    db      "hello from ring 0", 10
LENGTH      equ     $ - message

section .text
global _start

_start:
    mov     eax, NR_upcase          ; upcase(
    mov     ebx, message            ;     the address of the text,
    mov     ecx, LENGTH             ;     its length)
    int     80h
    mov     esi, eax                ; 0, or -38 (-ENOSYS) if the kernel was started without the module

    mov     eax, NR_write
    mov     ebx, 1
    mov     ecx, message
    mov     edx, LENGTH
    int     80h

    mov     eax, NR_exit
    mov     ebx, esi
    neg     ebx
    int     80h
