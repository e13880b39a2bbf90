; malloc and free. Free blocks form a list in order of address, so that neighbours can be joined.

%include "library.inc"
%include "calls.inc"

global malloc, calloc, realloc, free, strdup
extern sbrk, errno, strlen, memcpy, memset, __abort_with

; Stands just before the memory that malloc returns.
struc Block
    .next       resd 1                  ; the next free block, or IN_USE
    .size       resd 1                  ; with this header
endstruc

IN_USE    equ 0A110CA7Fh                ; odd, so it is no block's address
ALIGNMENT equ 16
GROWTH    equ 10000h                    ; the least that we ask of the kernel
LARGEST   equ 7FF00000h

; void *malloc(unsigned size)
malloc: BEGIN
        mov     ebx, [ARGUMENT(1)]
        cmp     ebx, LARGEST
        ja      .refuse
        add     ebx, Block_size + ALIGNMENT - 1
        and     ebx, -ALIGNMENT

.search:
        mov     eax, free_list
.next:  mov     edx, eax                ; EDX points at the link to EAX
        mov     eax, [edx + Block.next]
        test    eax, eax
        jz      .grow
        mov     ecx, [eax + Block.size]
        sub     ecx, ebx
        jb      .next

        mov     esi, [eax + Block.next]
        jz      .take
        mov     [eax + ebx + Block.next], esi   ; what is left over stays free
        mov     [eax + ebx + Block.size], ecx
        lea     esi, [eax + ebx]
.take:  mov     [edx + Block.next], esi
        mov     dword [eax + Block.next], IN_USE
        mov     [eax + Block.size], ebx
        add     eax, Block_size
.done:  RETURN

.grow:  push    0
        call    sbrk
        lea     esi, [eax + Block_size]
        neg     esi
        and     esi, ALIGNMENT - 1      ; the bytes to skip, so that what follows a header is aligned
        lea     edi, [ebx + GROWTH]
        lea     eax, [esi + edi]
        push    eax
        call    sbrk
        cmp     eax, -1
        je      .refuse
        add     eax, esi
        mov     [eax + Block.size], edi
        call    release
        jmp     .search

.refuse:
        mov     dword [errno], ENOMEM
        xor     eax, eax
        jmp     .done

; void free(void *memory)
free:   mov     eax, [STACKED(1)]
        test    eax, eax
        jnz     .check
        ret
.check: sub     eax, Block_size
        cmp     dword [eax + Block.next], IN_USE
        je      release
        mov     ecx, bad_free
        call    __abort_with

; Puts the block at EAX on the free list.
release:
        mov     ecx, free_list
.next:  mov     edx, ecx
        mov     ecx, [edx + Block.next]
        jecxz   .insert
        cmp     ecx, eax
        jb      .next
.insert:
        mov     [eax + Block.next], ecx
        mov     [edx + Block.next], eax
        call    join
        mov     eax, edx
; Joins the free block at EAX with the next one, if they touch.
join:   mov     ecx, [eax + Block.size]
        add     ecx, eax
        cmp     ecx, [eax + Block.next]
        jne     .done
        push    dword [ecx + Block.next]
        pop     dword [eax + Block.next]
        mov     ecx, [ecx + Block.size]
        add     [eax + Block.size], ecx
.done:  ret

; void *calloc(unsigned count, unsigned size)
calloc: BEGIN
        mov     eax, [ARGUMENT(1)]
        mul     dword [ARGUMENT(2)]
        sbb     edx, edx                ; a product too large becomes FFFFFFFFh, which malloc refuses
        or      eax, edx
        push    eax
        call    malloc
        test    eax, eax
        jz      .done
        push    0
        push    eax
        call    memset                  ; the size is still on the stack
.done:  RETURN

; void *realloc(void *memory, unsigned size)
realloc:
        BEGIN
        mov     esi, [ARGUMENT(1)]
        mov     edi, [ARGUMENT(2)]
        test    esi, esi
        jnz     .resize
        push    edi
        call    malloc
        jmp     .done

.resize:
        xor     ebx, ebx
        test    edi, edi
        jz      .free_old
        mov     ebx, [esi - Block_size + Block.size]
        sub     ebx, Block_size
        mov     eax, esi
        cmp     edi, ebx
        jbe     .done                   ; there is room already
        push    edi
        call    malloc
        test    eax, eax
        jz      .done
        push    ebx
        push    esi
        push    eax
        call    memcpy
        mov     ebx, eax
.free_old:
        push    esi
        call    free
        mov     eax, ebx
.done:  RETURN

; char *strdup(const char *text)
strdup: BEGIN
        push    dword [ARGUMENT(1)]
        call    strlen
        inc     eax
        push    eax
        call    malloc
        test    eax, eax
        jz      .done
        push    dword [ARGUMENT(1)]
        push    eax
        call    memcpy                  ; the size is still on the stack
.done:  RETURN

section .rodata
bad_free: db "free: this memory did not come from malloc, or is free already", 10, 0

section .bss
free_list: resb Block_size              ; a block of no size, whose link begins the list
