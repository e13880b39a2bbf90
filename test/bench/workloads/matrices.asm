; Strided loads: products of 200 by 200 matrices, each fed into the next.

N     equ 200
BYTES equ N * N * 4

global work

section .bss
left:       resb BYTES
right:      resb BYTES
product:    resb BYTES
rounds:     resd 1

section .text
work:
    mov eax, 1
    xor ecx, ecx
.fill:
    imul eax, eax, 1103515245
    add eax, 12345
    mov [left + ecx], eax
    add ecx, 4
    cmp ecx, 2 * BYTES
    jb .fill
    mov dword [rounds], 30
.round:
    xor esi, esi
.row:
    xor edi, edi
.column:
    xor ebx, ebx
    xor ecx, ecx
    mov edx, edi
.term:
    mov eax, [left + esi + ecx * 4]
    imul eax, [right + edx]
    add ebx, eax
    add edx, N * 4
    inc ecx
    cmp ecx, N
    jb .term
    mov [product + esi + edi], ebx
    add edi, 4
    cmp edi, N * 4
    jb .column
    add esi, N * 4
    cmp esi, BYTES
    jb .row
    xor ecx, ecx
    xor ebx, ebx
.feed:
    mov eax, [product + ecx]
    ror eax, 7
    xor [left + ecx], eax
    add ebx, eax
    add ecx, 4
    cmp ecx, BYTES
    jb .feed
    dec dword [rounds]
    jnz .round
    mov eax, ebx
    ret
