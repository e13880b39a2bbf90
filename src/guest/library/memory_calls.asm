; Wrappers of the calls that give a process memory.

%include "wrapper.inc"

global brk, sbrk, mmap, munmap

; int brk(void *end). The kernel answers with the break as it now stands, moved or not.
brk:    push    ebx
        mov     ebx, [esp + 8]
        mov     eax, NR_brk
        int     80h
        cmp     eax, ebx
        pop     ebx
        jb      no_memory
        xor     eax, eax
        ret

no_memory:
        mov     eax, -ENOMEM
        jmp     __call_result

; void *sbrk(int increment) returns the old break.
sbrk:   BEGIN
        xor     ebx, ebx                ; an impossible break only asks where it is
        mov     eax, NR_brk
        int     80h
        mov     ebx, eax

        mov     eax, [ARGUMENT(1)]
        cdq
        add     eax, ebx
        adc     edx, 0
        jnz     .wrapped                ; past either end of the address space
        push    eax
        call    brk
        test    eax, eax
        jnz     .done
        mov     eax, ebx
.done:  RETURN
.wrapped:
        call    no_memory
        jmp     .done

; void *mmap(void *address, unsigned length, int protection, int flags, int fd, long offset)
; The call takes the address of a block of six arguments, and the caller has just pushed one.
mmap:   push    ebx
        lea     ebx, [esp + 8]
        mov     eax, NR_mmap
        int     80h
        pop     ebx
        jmp     __call_result

; int munmap(void *address, unsigned length)
munmap: WRAPPER munmap, 2
