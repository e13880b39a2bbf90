; Registers only: a xorshift generator feeds a 64-bit sum of products, and now and then a division.

global work

section .text
work:
    mov ebx, 2463534242
    xor esi, esi
    xor edi, edi
    mov ebp, 10000000
.outer:
    mov ecx, 12
.inner:
    mov eax, ebx
    shl eax, 13
    xor ebx, eax
    mov eax, ebx
    shr eax, 17
    xor ebx, eax
    mov eax, ebx
    shl eax, 5
    xor ebx, eax
    lea eax, [ebx + ecx * 4 + 7]
    mul ebx
    add esi, eax
    adc edi, edx
    rol esi, 3
    dec ecx
    jnz .inner
    mov eax, esi
    xor edx, edx
    div ebp
    imul edx, edx, 31
    sub edi, edx
    dec ebp
    jnz .outer
    lea eax, [esi + edi]
    ret
