; Calls and returns with cdecl frames: Fibonacci numbers, the slow way.

global work

section .text
work:
    push 38
    call fibonacci
    add esp, 4
    ret

fibonacci:
    push ebp
    mov ebp, esp
    push ebx
    mov eax, [ebp + 8]
    cmp eax, 2
    jb .done
    dec eax
    push eax
    call fibonacci
    mov ebx, eax
    dec dword [esp]
    call fibonacci
    add esp, 4
    add eax, ebx
.done:
    pop ebx
    pop ebp
    ret
