; Following a program's pointers. The kernel can reach all memory, so before it touches a user address it
; asks the page tables whether ring 3 could have.

STACK_GROWTH    equ 16 * PAGE_SIZE      ; taken beyond what is needed, so that faults are rare

section .text

; Gives how many bytes at the start of a range the program may use.
; EAX = the address, EDX = the count, ECX = USER_READS or USER_WRITES
UsableBytes:
    push    ebx
    push    esi
    push    edi
    push    ebp
    mov     esi, eax
    mov     edi, edx
    mov     ebp, ecx
    call    GrowStack                   ; the buffer may be in a part that the program has yet to touch
    mov     ebx, esi                    ; all below EBX is good
.next:
    cmp     ebx, USER_END
    jae     .short
    mov     eax, ebx
    call    FindEntry
    test    eax, eax
    jz      .short
    mov     eax, [eax]
    and     eax, ebp
    cmp     eax, ebp
    jne     .short
    or      ebx, PAGE_SIZE - 1
    inc     ebx
    mov     eax, ebx
    sub     eax, esi
    cmp     eax, edi
    jb      .next
    mov     eax, edi
    jmp     .done
.short:
    mov     eax, ebx
    sub     eax, esi
.done:
    pop     ebp
    pop     edi
    pop     esi
    pop     ebx
    ret

; Gives 0 if the program may use a whole range, else -EFAULT.
; EAX = the address, EDX = the count, ECX = USER_READS or USER_WRITES
CheckUser:
    push    edx
    call    UsableBytes
    pop     edx
    sub     eax, edx
    jz      .done
    mov     eax, -EFAULT
.done:
    ret

; Gives 0 or -EFAULT.
; EAX = to, EDX = from a user address, ECX = the count
ReadUser:
    push    ebx
    push    esi
    mov     ebx, edx
    mov     esi, USER_READS
    call    CopyChecked
    pop     esi
    pop     ebx
    ret

; Gives 0 or -EFAULT.
; EAX = to a user address, EDX = from, ECX = the count
WriteUser:
    push    ebx
    push    esi
    mov     ebx, eax
    mov     esi, USER_WRITES
    call    CopyChecked
    pop     esi
    pop     ebx
    ret

; Like CopyBytes, if the program may use the range at EBX in the way that ESI says. Gives 0 or -EFAULT.
CopyChecked:
    push    eax
    push    edx
    push    ecx
    mov     eax, ebx
    mov     edx, ecx
    mov     ecx, esi
    call    CheckUser
    test    eax, eax
    pop     ecx
    pop     edx
    pop     eax
    js      .fault
    call    CopyBytes
    xor     eax, eax
    ret
.fault:
    mov     eax, -EFAULT
    ret

; Copies a string with its zero byte. Gives its length, -EFAULT or -ENAMETOOLONG.
; EAX = to, EDX = from a user address, ECX = the room
ReadUserString:
    push    ebx
    push    esi
    push    edi
    mov     edi, eax
    mov     esi, edx
    mov     ebx, ecx
    mov     eax, esi
    mov     edx, ebx
    mov     ecx, USER_READS
    call    UsableBytes
    mov     ecx, eax
    xor     eax, eax
.next:
    cmp     eax, ecx
    je      .unended
    mov     dl, [esi + eax]
    mov     [edi + eax], dl
    test    dl, dl
    jz      .done
    inc     eax
    jmp     .next
.unended:
    mov     eax, -ENAMETOOLONG
    cmp     ecx, ebx
    je      .done
    mov     eax, -EFAULT                ; it was memory that ran out, not the room
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Extends the user stack down over an address, if it lies where the stack may grow. Gives 0 if it did.
; EAX = the address
GrowStack:
    mov     ecx, [g_current]
    mov     edx, [ecx + Process.stackBottom]
    cmp     eax, USER_STACK_LIMIT
    jb      .refuse
    cmp     eax, edx
    jae     .refuse
    and     eax, PAGE_MASK
    sub     eax, STACK_GROWTH
    cmp     eax, USER_STACK_LIMIT
    jae     ExtendStack
    mov     eax, USER_STACK_LIMIT
    jmp     ExtendStack
.refuse:
    mov     eax, -EFAULT
    ret

; Gives 0 or -ENOMEM.
; EAX = the new bottom of the user stack, EDX = the old one
ExtendStack:
    push    eax
    mov     ecx, USER_WRITES
    call    MapPages
    pop     edx
    test    eax, eax
    js      .done
    mov     ecx, [g_current]
    mov     [ecx + Process.stackBottom], edx
.done:
    ret
