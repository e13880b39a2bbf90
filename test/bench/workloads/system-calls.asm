; Round trips through the gate, with getpid.

ROUNDS equ 10000000

global work

section .text
work:
    mov esi, ROUNDS
    xor edi, edi
.call:
    mov eax, 20
    int 80h
    lea edi, [edi + edi * 2]
    add edi, eax
    dec esi
    jnz .call
    mov eax, edi
    ret
