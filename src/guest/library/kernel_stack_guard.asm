; The stack protector, for C modules in the kernel. See stack_guard.asm.

%include "library.inc"

global __stack_chk_guard, __stack_chk_fail, __stack_chk_fail_local
extern Panic

__stack_chk_fail:
__stack_chk_fail_local:
        push    message
        call    Panic

section .rodata
__stack_chk_guard: dd 0FF0A0D00h
message: db "a module wrote past the end of an array on its stack", 0
