; Byte stores and loads across a megabyte: the sieve of Eratosthenes.

LIMIT equ 1000000

global work

section .bss
composite: resb LIMIT

section .text
work:
    xor eax, eax
    mov ebp, 150
.round:
    xor ecx, ecx
.clear:
    mov byte [composite + ecx], 0
    inc ecx
    cmp ecx, LIMIT
    jb .clear
    mov esi, 2
.candidate:
    cmp byte [composite + esi], 0
    jne .next
    add eax, esi
    lea edi, [esi + esi]
    jmp .bounded
.strike:
    mov byte [composite + edi], 1
    add edi, esi
.bounded:
    cmp edi, LIMIT
    jb .strike
.next:
    inc esi
    cmp esi, LIMIT
    jb .candidate
    rol eax, 1
    dec ebp
    jnz .round
    ret
