; A compiler's stack protector keeps a copy of the guard above a function's arrays, and checks it on return.

%include "library.inc"

global __stack_chk_guard, __stack_chk_fail, __stack_chk_fail_local
extern __abort_with

__stack_chk_fail:
__stack_chk_fail_local:
        mov     ecx, message
        call    __abort_with

section .rodata
__stack_chk_guard: dd 0FF0A0D00h        ; bytes that end a string or a line, so few copies can forge it
message: db "a function wrote past the end of an array on its stack", 10, 0
