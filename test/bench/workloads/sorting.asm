; Quicksort of random doublewords.

COUNT equ 200000

global work

section .bss
numbers: resd COUNT

section .text
work:
    mov eax, 1
    mov ebp, 40
.round:
    xor ecx, ecx
.fill:
    imul eax, eax, 1664525
    add eax, 1013904223
    mov [numbers + ecx * 4], eax
    inc ecx
    cmp ecx, COUNT
    jb .fill
    mov esi, numbers
    mov edi, numbers + (COUNT - 1) * 4
    call sort
    xor eax, eax
    xor ecx, ecx
.sum:
    rol eax, 1
    add eax, [numbers + ecx * 4]
    inc ecx
    cmp ecx, COUNT
    jb .sum
    dec ebp
    jnz .round
    ret

; Sorts from ESI to EDI, both included.
sort:
    cmp esi, edi
    jae .done
    mov eax, [esi]
    lea ecx, [esi - 4]
    lea edx, [edi + 4]
.up:
    add ecx, 4
    cmp [ecx], eax
    jl .up
.down:
    sub edx, 4
    cmp [edx], eax
    jg .down
    cmp ecx, edx
    jae .split
    mov ebx, [ecx]
    xchg ebx, [edx]
    mov [ecx], ebx
    jmp .up
.split:
    push edi
    push edx
    mov edi, edx
    call sort
    pop esi
    pop edi
    add esi, 4
    jmp sort
.done:
    ret
