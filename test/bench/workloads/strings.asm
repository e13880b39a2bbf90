; String instructions on texts of 1 to 256 letters: measure, copy, compare, and change case.

global work

section .bss
text:   resb 512
copy:   resb 512

section .text
work:
    cld
    xor ebx, ebx
    mov ebp, 600000
.round:
    mov eax, ebp
    and eax, 15
    add al, 'T'
    mov edi, text
    mov ecx, ebp
    movzx ecx, cl
    inc ecx
    rep stosb
    mov byte [edi], 0

    mov edi, text
    xor eax, eax
    or ecx, -1
    repne scasb
    not ecx
    mov edx, ecx
    add ebx, ecx

    mov esi, text
    mov edi, copy
    rep movsb

    mov esi, text
    mov edi, copy
    mov ecx, edx
    repe cmpsb
    sete al
    add ebx, eax

    mov esi, copy
    mov edi, text
.letter:
    lodsb
    cmp al, 'a'
    jb .keep
    cmp al, 'z'
    ja .keep
    sub al, 'a' - 'A'
.keep:
    stosb
    add ebx, eax
    test al, al
    jnz .letter
    rol ebx, 5
    dec ebp
    jnz .round
    mov eax, ebx
    ret
