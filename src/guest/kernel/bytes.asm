; Copying and clearing. Each routine clears DF itself: a gate under repair may have forgotten to.

section .text

; EAX = to, EDX = from, ECX = how many bytes
CopyBytes:
    push    esi
    push    edi
    mov     edi, eax
    mov     esi, edx
    mov     edx, ecx
    cld
    shr     ecx, 2
    rep movsd
    mov     ecx, edx
    and     ecx, 3
    rep movsb
    pop     edi
    pop     esi
    ret

; Keeps EAX.
; EAX = the address, ECX = how many dwords
ClearDwords:
    push    edi
    mov     edx, eax
    mov     edi, eax
    xor     eax, eax
    cld
    rep stosd
    mov     eax, edx
    pop     edi
    ret

; EAX = a string that ends in a zero byte
StringLength:
    mov     edx, eax
    or      eax, -1
.next:
    inc     eax
    cmp     byte [edx + eax], 0
    jne     .next
    ret
