; rand and srand. A seed gives the same numbers as with glibc: each is the sum of the 3rd and the 31st before.

%include "library.inc"

global rand, srand

; void srand(unsigned seed)
srand:  BEGIN
        mov     eax, [ARGUMENT(1)]
        cmp     eax, 1                  ; 0 counts as 1
        adc     eax, 0
        xor     ebx, ebx
.fill:  mov     [history + 4 * ebx], eax
        mov     ecx, 16807              ; the next word is 16807 times this one, modulo 2^31 - 1
        imul    ecx
        mov     ecx, 7FFFFFFFh
        idiv    ecx
        mov     eax, edx
        sar     edx, 31
        and     edx, ecx
        add     eax, edx
        inc     ebx
        cmp     ebx, 31
        jne     .fill

        mov     dword [position], 0
        mov     byte [is_seeded], 1
        mov     ebx, 310                ; the first numbers are too much like the seed
.discard:
        call    rand
        dec     ebx
        jnz     .discard
        RETURN

; int rand(void)
rand:   cmp     byte [is_seeded], 0
        jne     .seeded
        push    1
        call    srand
        add     esp, 4
.seeded:
        mov     ecx, [position]         ; of the 3rd before; the 31st before is three places on
        mov     eax, [history + 4 * ecx]
        call    advance
        mov     [position], ecx
        call    advance
        call    advance
        add     eax, [history + 4 * ecx]
        mov     [history + 4 * ecx], eax
        shr     eax, 1
        ret

; Moves ECX one place round the history.
advance:
        inc     ecx
        cmp     ecx, 31
        jb      .done
        xor     ecx, ecx
.done:  ret

section .bss
history:   resd 31
position:  resd 1
is_seeded: resb 1
