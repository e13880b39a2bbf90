; pipe, and read and write on its ends.
%include "check.inc"

LARGE   equ 300000

section .bss
large:  resb LARGE

section .text
_start:
    TRY     pipe, ends
    SHOW    "reading end", [ends]
    SHOW    "writing end", [ends + 4]
    TRY     write, 3, buffer, 1
    TRY     read, 4, buffer, 1
    TRY     lseek, 3, 0, SEEK_SET
    TRY     ioctl, 3, TCGETS, buffer
    TRY     read, 3, buffer, 0
    TRY     write, 4, "abc", 3
    TRY     write, 4, "def", 3
    TRY     read, 3, buffer, 2
    TRY     read, 3, buffer, 100
    SHOW_BUFFER 4

    ; More than a pipe holds, so each side must wait for the other.
    CHILD
        mov     ecx, LARGE
    .pattern:
        imul    eax, ecx, 77
        mov     [large + ecx - 1], ah
        loop    .pattern
        CALL_KERNEL write, 4, large, LARGE
        sub     eax, LARGE - 5
        CALL_KERNEL exit, eax
    END_CHILD
receive:
    CALL_KERNEL close, 4
    xor     edi, edi
    xor     ebp, ebp
.read:
    CALL_KERNEL read, 3, large, 7001
    add     edi, eax
    mov     ecx, eax
    jecxz   .ended
    mov     esi, large
.sum:
    lodsb
    movzx   eax, al
    imul    ebp, 31
    add     ebp, eax
    loop    .sum
    jmp     .read
.ended:
    SHOW    "bytes", edi
    SHOW    "checksum", ebp
    SHOW_STATUS "writer"
    TRY     read, 3, buffer, 1
    TRY     close, 3

    TRY     pipe, ends
    TRY     close, 3
    FATE    "no reader", {CALL_KERNEL write, 4, buffer, 1}
    FATE    "no reader, no bytes", {CALL_KERNEL write, 4, buffer, 0}
    TRY     close, 4

    TRY     pipe, ends
    CHILD
        CALL_KERNEL close, 3
        CALL_KERNEL write, 4, large, LARGE
    END_CHILD
    TRY     read, 3, buffer, 1
    TRY     close, 3
    SHOW_STATUS "the reader leaves"

    TRY     pipe, 0
    TRY     pipe, _start
    CALL_KERNEL exit, 0
