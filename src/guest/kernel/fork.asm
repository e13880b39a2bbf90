; fork: a second process that is a copy of the first.
;
; The copy includes the kernel stack, with the gate's frame on it. So the child comes to life inside
; SYS_fork, and goes back to ring 3 the same way as its parent.

section .text

; fork()
SYS_fork:
    push    ebp
    mov     ebp, esp
    push    ebx
    call    ScheduleIfDue
    call    CreateProcess
    mov     ebx, eax                    ; the child
    mov     eax, -EAGAIN
    test    ebx, ebx
    jz      .done

    mov     eax, ebx
    call    CopyUserMemory
    test    eax, eax
    js      .noMemory
    mov     edx, [g_current]
    mov     eax, [edx + Process.pid]
    mov     [ebx + Process.parent], eax
    lea     eax, [ebx + Process.inherited]
    add     edx, Process.inherited
    mov     ecx, Process_size - Process.inherited
    call    CopyBytes
    mov     eax, ebx
    call    CopyDescriptors

    pushfd                              ; the child will wake with interrupts off
    mov     eax, ebx
    call    CopyContext                 ; returns twice
    popfd
    test    eax, eax
    jz      .inChild
    call    AdmitProcess                ; the parent's result is the child's pid
    jmp     .done
.inChild:
    call    ObeySignal                  ; it may have been killed before its first turn
    xor     eax, eax
    jmp     .done

.noMemory:
    mov     eax, ebx
    call    ReleaseUserMemory
    mov     eax, -ENOMEM
.done:
    pop     ebx
    pop     ebp
    ret

; Leaves the child as if it had called SwitchTo from where this was called. The parent returns at once
; with EAX unchanged; the child returns on its first turn, with EAX = 0.
; EAX = the child
CopyContext:
    SAVE_CONTEXT eax
    frstor  [eax + Process.x87]         ; fnsave also reset the x87
    mov     edx, esp
    mov     ecx, KERNEL_STACK_TOP
    sub     ecx, edx
    push    eax
    mov     eax, [eax + Process.pages]
    add     eax, ProcessPages.stack + KERNEL_STACK_SIZE
    sub     eax, ecx
    call    CopyBytes
    pop     eax
    ret

; Gives the child a copy of the current process's memory. Gives 0 or -ENOMEM.
; EAX = the child
CopyUserMemory:
    push    ebx
    push    esi
    push    edi
    mov     edi, [eax + Process.pages]
    mov     esi, [g_current]
    mov     esi, [esi + Process.pages]
    xor     ebx, ebx
.next:
    cmp     dword [esi + ProcessPages.directory + ebx * 4], 0
    je      .skip
    call    AllocatePage
    test    eax, eax
    jz      .noMemory
    lea     edx, [eax - KERNEL_BASE + USER_WRITES]
    mov     [edi + ProcessPages.directory + ebx * 4], edx
    mov     edx, [esi + ProcessPages.directory + ebx * 4]
    ENTRY_TO_PAGE edx
    call    CopyTable
    test    eax, eax
    js      .done
.skip:
    inc     ebx
    cmp     ebx, USER_TABLES
    jb      .next
    xor     eax, eax
    jmp     .done
.noMemory:
    mov     eax, -ENOMEM
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Gives 0 or -ENOMEM.
; EAX = the child's empty page table, EDX = the parent's
CopyTable:
    push    ebx
    push    esi
    push    edi
    mov     edi, eax
    mov     esi, edx
    xor     ebx, ebx
.next:
    mov     eax, [esi + ebx * 4]
    test    eax, PAGE_PRESENT
    jz      .enter
    call    InheritPage
    test    eax, eax
    jz      .noMemory
.enter:
    mov     [edi + ebx * 4], eax
    inc     ebx
    cmp     ebx, TABLE_ENTRIES
    jb      .next
    xor     eax, eax
    jmp     .done
.noMemory:
    mov     eax, -ENOMEM
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Gives the child's table entry for a page, or 0 if memory is short. A page that cannot change, or whose
; changes both are meant to see, needs no copy.
; EAX = the parent's entry
InheritPage:
    test    eax, PAGE_WRITABLE
    jz      .share
    test    eax, PAGE_SHARED
    jnz     .share
    push    ebx
    mov     ebx, eax
    call    TakePage
    test    eax, eax
    jz      .done
    mov     edx, ebx
    ENTRY_TO_PAGE edx
    lea     ebx, [eax - KERNEL_BASE + USER_WRITES]
    mov     ecx, PAGE_SIZE
    call    CopyBytes
    mov     eax, ebx
.done:
    pop     ebx
    ret
.share:
    mov     edx, eax
    shr     edx, PAGE_SHIFT
    inc     byte [ga_pageSharers + edx]
    ret
