; The user part of an address space. Its page tables are the only record of what is mapped.

USER_TABLES     equ USER_END >> TABLE_SHIFT

; Turns a directory or table entry into the kernel address of the page that it names.
%macro ENTRY_TO_PAGE 1
    and     %1, PAGE_MASK
    add     %1, KERNEL_BASE
%endmacro

; The CPU remembers entries that it has used, until CR3 is loaded.
%macro FORGET_ENTRIES 0
    mov     eax, cr3
    mov     cr3, eax
%endmacro

section .text

; Gives the address of the current process's table entry for a user address, or 0 if it has no table there.
; EAX = the address
FindEntry:
    mov     ecx, [g_current]
    mov     ecx, [ecx + Process.pages]
    mov     edx, eax
    shr     edx, TABLE_SHIFT
    mov     edx, [ecx + ProcessPages.directory + edx * 4]
    test    edx, edx
    jz      .none
    ENTRY_TO_PAGE edx
    shr     eax, PAGE_SHIFT
    and     eax, TABLE_ENTRIES - 1
    lea     eax, [edx + eax * 4]
    ret
.none:
    xor     eax, eax
    ret

; Like FindEntry, but makes the table if there is none. The caller has seen to it that a page is free.
MakeEntry:
    push    ebx
    mov     ebx, eax
    call    FindEntry
    test    eax, eax
    jnz     .done
    call    AllocatePage
    add     eax, USER_WRITES - KERNEL_BASE  ; the directory allows all; each table entry decides
    mov     ecx, [g_current]
    mov     ecx, [ecx + Process.pages]
    mov     edx, ebx
    shr     edx, TABLE_SHIFT
    mov     [ecx + ProcessPages.directory + edx * 4], eax
    mov     eax, ebx
    call    FindEntry
.done:
    pop     ebx
    ret

; Maps pages of zeros in place of whatever was there: all of them, or none. Gives 0 or -ENOMEM.
; EAX = the start, EDX = the end, both on page boundaries; ECX = the PAGE_ bits
MapPages:
    push    ebx
    push    esi
    push    edi
    mov     esi, eax
    mov     edi, edx
    mov     ebx, ecx

    sub     edx, eax
    mov     eax, edx
    shr     eax, TABLE_SHIFT
    add     eax, 2                      ; the most tables that the range can need...
    test    ebx, PAGE_PRESENT
    jz      .counted
    shr     edx, PAGE_SHIFT
    add     eax, edx                    ; ...and its pages
.counted:
    cmp     eax, [g_freePageCount]
    mov     eax, -ENOMEM
    ja      .done

    mov     eax, esi
    mov     edx, edi
    call    UnmapPages
.next:
    xor     eax, eax
    cmp     esi, edi
    jae     .done
    test    ebx, PAGE_PRESENT
    jz      .enter
    call    AllocatePage
    sub     eax, KERNEL_BASE
.enter:
    or      eax, ebx
    push    eax
    mov     eax, esi
    call    MakeEntry
    pop     dword [eax]
    add     esi, PAGE_SIZE
    jmp     .next
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; EAX = the start, EDX = the end, both on page boundaries
UnmapPages:
    push    ebx
    push    esi
    mov     esi, eax
    call    LastUsedPage
    test    eax, eax
    jz      .done
.next:
    mov     ebx, eax
    call    FindEntry
    call    ClearEntry
    mov     eax, esi
    mov     edx, ebx
    call    LastUsedPage
    test    eax, eax
    jnz     .next
    FORGET_ENTRIES
.done:
    pop     esi
    pop     ebx
    ret

; Empties a table entry, and releases its page if it has one.
; EAX = the entry's address
ClearEntry:
    mov     edx, eax
    mov     eax, [edx]
    mov     dword [edx], 0
    test    eax, PAGE_PRESENT
    jz      .done
    ENTRY_TO_PAGE eax
    call    ReleasePage
.done:
    ret

; Gives the highest page of a range that is mapped or reserved, or 0 if the range is free.
; EAX = the start, EDX = the end, both on page boundaries
LastUsedPage:
    push    ebx
    push    esi
    mov     esi, eax
    mov     ebx, edx
.next:
    xor     eax, eax
    cmp     ebx, esi
    jbe     .done
    sub     ebx, PAGE_SIZE
    mov     eax, ebx
    call    FindEntry
    test    eax, eax
    jnz     .hasTable
    and     ebx, -TABLE_SPAN            ; pass over all that the missing table would map
    jmp     .next
.hasTable:
    cmp     dword [eax], 0
    je      .next
    mov     eax, ebx
.done:
    pop     esi
    pop     ebx
    ret

; Frees every user page and table of a process.
; EAX = the Process
ReleaseUserMemory:
    push    ebx
    push    esi
    mov     esi, [eax + Process.pages]
    xor     ebx, ebx
.next:
    mov     eax, [esi + ProcessPages.directory + ebx * 4]
    test    eax, eax
    jz      .skip
    mov     dword [esi + ProcessPages.directory + ebx * 4], 0
    ENTRY_TO_PAGE eax
    call    ReleaseTable
.skip:
    inc     ebx
    cmp     ebx, USER_TABLES
    jb      .next
    FORGET_ENTRIES
    pop     esi
    pop     ebx
    ret

; EAX = a page table
ReleaseTable:
    push    ebx
    mov     ebx, eax
.next:
    cmp     dword [ebx], 0
    je      .skip
    mov     eax, ebx
    call    ClearEntry
.skip:
    add     ebx, 4
    test    ebx, PAGE_SIZE - 1
    jnz     .next
    lea     eax, [ebx - PAGE_SIZE]
    call    ReleasePage
    pop     ebx
    ret
