; Hello, world: two system calls.
;
; Try this:
;   1. Click the gutter beside the first `int 80h`, and press F5.
;   2. Press F11. You are in ring 0, on the first line of the gate, SystemCall_ASM.
;   3. Go on with F11 and watch the Gate view: the frame grows, and the table leads to SYS_write.
;   4. Press Shift+F11 until you are back here. EAX holds the number of bytes written.

section .data
message:    db      "Hello, world!", 10
LENGTH      equ     $ - message

section .text
global _start

_start:
    mov     eax, 4                  ; write(
    mov     ebx, 1                  ;     standard output,
    mov     ecx, message            ;     the address of the bytes,
    mov     edx, LENGTH             ;     how many)
    int     80h

    mov     eax, 1                  ; exit(
    xor     ebx, ebx                ;     0)
    int     80h
