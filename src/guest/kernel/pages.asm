; Physical memory, a page at a time. A page is named by its kernel address: KERNEL_BASE + its physical one.
;
; Pages that were never used lie in one run from g_freshPages up. Pages that were given back form a list,
; each holding the address of the next.

section .text

; EAX = the first free address, EDX = the size of memory in kilobytes
SetUpPages:
    cmp     edx, MAX_MEMORY / 1024
    jbe     .sized
    mov     edx, MAX_MEMORY / 1024
.sized:
    shr     edx, 2                      ; in pages
    add     eax, PAGE_SIZE - 1
    and     eax, PAGE_MASK
    mov     [g_freshPages], eax
    sub     eax, KERNEL_BASE
    shr     eax, PAGE_SHIFT
    sub     edx, eax
    mov     [g_freePageCount], edx
    ret

; Sets a run of pages aside for good, while booting. Gives its address; its bytes are not cleared.
; EAX = its size in bytes
ReservePages:
    mov     edx, eax
    shr     eax, PAGE_SHIFT
    sub     [g_freePageCount], eax
    jl      .tooSmall
    mov     eax, [g_freshPages]
    add     [g_freshPages], edx
    ret
.tooSmall:
    mov     eax, OUTCOME_UNLOADABLE
    mov     edx, .message
    call    GiveUp

section .rodata
.message:   db "the machine has too little memory", 0

section .text

; Gives a page with whatever it held before, or 0 if there is none.
TakePage:
    xor     eax, eax
    cmp     [g_freePageCount], eax
    je      .done
    dec     dword [g_freePageCount]
    mov     eax, [g_returnedPages]
    test    eax, eax
    jz      .fresh
    mov     edx, [eax]
    mov     [g_returnedPages], edx
    ret
.fresh:
    mov     eax, [g_freshPages]
    add     dword [g_freshPages], PAGE_SIZE
.done:
    ret

; Gives a page of zeros, or 0 if there is none.
AllocatePage:
    call    TakePage
    test    eax, eax
    jz      .done
    mov     ecx, PAGE_SIZE / 4
    call    ClearDwords
.done:
    ret

; Gives up one use of a page. The last use frees it.
; EAX = the page
ReleasePage:
    lea     edx, [eax - KERNEL_BASE]
    shr     edx, PAGE_SHIFT
    cmp     byte [ga_pageSharers + edx], 0
    je      .free
    dec     byte [ga_pageSharers + edx]
    ret
.free:
    mov     edx, [g_returnedPages]
    mov     [eax], edx
    mov     [g_returnedPages], eax
    inc     dword [g_freePageCount]
    ret

section .bss

g_freshPages:       resd 1
g_returnedPages:    resd 1
g_freePageCount:    resd 1
ga_pageSharers:     resb MAX_MEMORY / PAGE_SIZE     ; for each page, its users beyond the first
