; Short blocks: Collatz sequences, each ended by a jump through a table.

global work

section .data
endings: dd work.add, work.rotate, work.invert, work.multiply

section .text
work:
    xor ebx, ebx
    mov ebp, 20
.round:
    mov esi, 100000
.sequence:
    mov eax, esi
    xor ecx, ecx
.term:
    cmp eax, 1
    je .end
    inc ecx
    test al, 1
    jz .even
    lea eax, [eax + eax * 2 + 1]
    jmp .term
.even:
    shr eax, 1
    jmp .term
.end:
    mov edx, ecx
    and edx, 3
    jmp [endings + edx * 4]
.add:
    add ebx, ecx
    jmp .next
.rotate:
    rol ebx, cl
    jmp .next
.invert:
    not ebx
    jmp .next
.multiply:
    imul ebx, ecx
.next:
    dec esi
    jnz .sequence
    dec ebp
    jnz .round
    mov eax, ebx
    ret
