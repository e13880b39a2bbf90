; The parts of a conversion that printf and scanf spell alike. ESI walks the format.

%include "library.inc"

global __read_count, __read_size, __store_integer

; Reads decimal digits into EAX, which is 0 if there are none. Changes EDX.
__read_count:
        xor     eax, eax
.next:  movzx   edx, byte [esi]
        sub     edx, '0'
        cmp     edx, 9
        ja      .done
        imul    eax, 10
        add     eax, edx
        inc     esi
        jmp     .next
.done:  ret

; Reads hh, h, l, ll, L, q, j, z or t, and returns in EAX the size of such an integer. Changes EDX.
__read_size:
        mov     edx, size_letters
.find:  mov     al, [edx]
        test    al, al
        jz      .size
        cmp     al, [esi]
        je      .found
        add     edx, 3
        jmp     .find
.found: inc     esi
        cmp     al, [esi]
        jne     .size
        inc     esi                     ; the letter is doubled: the next column applies
        inc     edx
.size:  movzx   eax, byte [edx + 1]
        ret

; Stores the low ECX bytes of EDX:EAX at EBX. Changes all four.
__store_integer:
        mov     [ebx], al
        inc     ebx
        shrd    eax, edx, 8
        shr     edx, 8
        loop    __store_integer
        ret

section .rodata
size_letters:                           ; the letter, its size, and its size when doubled
        db 'h', 2, 1
        db 'l', 4, 8
        db 'z', 4, 4
        db 't', 4, 4
        db 'L', 8, 8
        db 'q', 8, 8
        db 'j', 8, 8
        db 0,   4
