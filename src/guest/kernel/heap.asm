; The calls by which a program gets more memory: brk, mmap and munmap.

MAP_TYPE    equ 0Fh                     ; the bits of the flags that hold MAP_SHARED or MAP_PRIVATE

; mmap dates from when a call had at most five arguments, so its six come in a block.
struc MapRequest
    .address:       resd 1
    .length:        resd 1
    .protection:    resd 1
    .flags:         resd 1
    .descriptor:    resd 1
    .offset:        resd 1
endstruc

%macro ROUND_UP_TO_PAGE 1
    add     %1, PAGE_SIZE - 1
    and     %1, PAGE_MASK
%endmacro

section .text

; brk(end) has no errors: it always gives the end of the heap, moved or not.
SYS_brk:
    push    ebp
    mov     ebp, esp
    push    ebx
    push    esi
    push    edi
    call    ScheduleIfDue
    mov     ebx, [g_current]
    mov     edi, [ebp + ARG1]           ; end
    cmp     edi, [ebx + Process.heapStart]
    jb      .done
    cmp     edi, USER_STACK_LIMIT
    ja      .done
    mov     esi, [ebx + Process.heapEnd]
    ROUND_UP_TO_PAGE esi
    ROUND_UP_TO_PAGE edi
    cmp     edi, esi
    ja      .grow
    mov     eax, edi
    mov     edx, esi
    call    UnmapPages
    jmp     .moved
.grow:
    mov     eax, esi
    mov     edx, edi
    call    LastUsedPage
    test    eax, eax
    jnz     .done                       ; something that mmap made is in the way
    mov     eax, esi
    mov     edx, edi
    mov     ecx, USER_WRITES
    call    MapPages
    test    eax, eax
    js      .done
.moved:
    mov     eax, [ebp + ARG1]
    mov     [ebx + Process.heapEnd], eax
.done:
    mov     eax, [ebx + Process.heapEnd]
    pop     edi
    pop     esi
    pop     ebx
    pop     ebp
    ret

; mmap(block)
SYS_mmap:
    push    ebp
    mov     ebp, esp
    push    ebx
    push    esi
    call    ScheduleIfDue
    mov     eax, g_mapRequest
    mov     edx, [ebp + ARG1]           ; block
    mov     ecx, MapRequest_size
    call    ReadUser
    test    eax, eax
    js      .done
    call    CheckMapRequest
    test    eax, eax
    js      .done

    mov     esi, [g_mapRequest + MapRequest.length]
    ROUND_UP_TO_PAGE esi
    mov     eax, esi
    call    PlaceMapping
    test    eax, PAGE_SIZE - 1          ; an address may look negative, but no error is page-aligned
    jnz     .done
    mov     ebx, eax

    call    MappingBits
    mov     ecx, eax
    mov     eax, ebx
    lea     edx, [ebx + esi]
    call    MapPages
    test    eax, eax
    js      .done
    mov     eax, ebx
.done:
    pop     esi
    pop     ebx
    pop     ebp
    ret

; Gives 0 if g_mapRequest asks for something that we can do.
CheckMapRequest:
    test    dword [g_mapRequest + MapRequest.offset], PAGE_SIZE - 1
    jnz     .invalid
    mov     edx, [g_mapRequest + MapRequest.flags]
    test    edx, MAP_ANONYMOUS
    jz      .ofFile
    and     edx, MAP_TYPE
    jz      .invalid
    cmp     edx, MAP_PRIVATE
    ja      .invalid
    mov     edx, [g_mapRequest + MapRequest.length]
    test    edx, edx
    jz      .invalid
    mov     eax, -ENOMEM
    cmp     edx, USER_END
    ja      .done
    xor     eax, eax
.done:
    ret
.invalid:
    mov     eax, -EINVAL
    ret
.ofFile:
    mov     eax, [g_mapRequest + MapRequest.descriptor]
    call    FindFile
    test    eax, eax
    mov     eax, -EBADF
    jz      .done
    mov     eax, -ENODEV
    ret

; Gives the address for g_mapRequest, or an error.
; EAX = its length in whole pages
PlaceMapping:
    push    ebx
    push    esi
    mov     esi, eax
    mov     ebx, [g_mapRequest + MapRequest.address]
    test    dword [g_mapRequest + MapRequest.flags], MAP_FIXED
    jnz     .fixed

    ; The address is only a hint: take it if it is free.
    and     ebx, PAGE_MASK
    jz      .search
    mov     edx, ebx
    add     edx, esi
    jc      .search
    cmp     edx, USER_STACK_LIMIT
    ja      .search
    mov     eax, ebx
    call    LastUsedPage
    test    eax, eax
    jz      .take
.search:
    mov     eax, esi
    call    FindFreeRange
    jmp     .done

.fixed:
    mov     eax, -ENOMEM
    mov     edx, USER_END
    sub     edx, esi
    cmp     ebx, edx
    ja      .done
    mov     eax, -EINVAL
    test    ebx, PAGE_SIZE - 1
    jnz     .done
    mov     eax, -EPERM
    cmp     ebx, USER_START
    jb      .done
.take:
    mov     eax, ebx
.done:
    pop     esi
    pop     ebx
    ret

; Gives the start of a free range below the last one, or -ENOMEM.
; EAX = its length in whole pages
FindFreeRange:
    push    ebx
    push    esi
    push    edi
    mov     esi, eax
    mov     edi, [g_current]
    mov     eax, [edi + Process.mapCursor]
.below:
    mov     edx, eax
    sub     eax, esi
    jbe     .full
    mov     ebx, eax
    call    LastUsedPage
    test    eax, eax
    jnz     .below

    ; The cursor saves walking over the same pages at every call. It stays put for a range that
    ; is too large to be granted, which would drag it far down.
    mov     eax, ebx
    cmp     esi, TABLE_SPAN
    ja      .done
    mov     [edi + Process.mapCursor], eax
    jmp     .done
.full:
    mov     eax, -ENOMEM
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Gives the PAGE_ bits for g_mapRequest. On this CPU, what can be read can also be executed.
MappingBits:
    mov     edx, [g_mapRequest + MapRequest.protection]
    mov     eax, PAGE_RESERVED
    test    edx, PROT_READ | PROT_WRITE | PROT_EXEC
    jz      .done
    mov     eax, USER_READS
    test    edx, PROT_WRITE
    jz      .done
    mov     eax, USER_WRITES
    test    dword [g_mapRequest + MapRequest.flags], MAP_SHARED
    jz      .done
    or      eax, PAGE_SHARED
.done:
    ret

; munmap(address, length)
SYS_munmap:
    push    ebp
    mov     ebp, esp
    call    ScheduleIfDue
    mov     eax, [ebp + ARG1]           ; address
    mov     edx, [ebp + ARG2]           ; length
    test    eax, PAGE_SIZE - 1
    jnz     .invalid
    test    edx, edx
    jz      .invalid
    add     edx, eax
    jc      .invalid
    cmp     edx, USER_END
    ja      .invalid
    ROUND_UP_TO_PAGE edx
    call    UnmapPages
    mov     eax, [g_current]
    mov     dword [eax + Process.mapCursor], MMAP_TOP   ; so that the hole is found again
    xor     eax, eax
    pop     ebp
    ret
.invalid:
    mov     eax, -EINVAL
    pop     ebp
    ret

section .bss

g_mapRequest:   resb MapRequest_size
