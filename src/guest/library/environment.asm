; The environment: an array of "NAME=value" strings that ends in a 0. The start-up code finds it.

%include "library.inc"

global environ, getenv

; char *getenv(const char *name)
getenv: BEGIN
        mov     ebx, [environ]
        test    ebx, ebx                ; a program with its own _start has not set it
        jz      .missing
.entry: mov     eax, [ebx]
        test    eax, eax
        jz      .missing
        add     ebx, 4
        mov     esi, [ARGUMENT(1)]
.compare:
        mov     cl, [esi]
        mov     dl, [eax]
        inc     esi
        inc     eax
        test    cl, cl
        jz      .name_ended
        cmp     cl, dl
        je      .compare
        jmp     .entry
.name_ended:
        cmp     dl, '='
        jne     .entry
        jmp     .done
.missing:
        xor     eax, eax
.done:  RETURN

section .bss
environ: resd 1
