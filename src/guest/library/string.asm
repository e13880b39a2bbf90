; Measuring, copying and comparing strings that end in a zero byte.

%include "library.inc"

global strlen, strnlen, strcpy, stpcpy, strncpy, strcat, strncat, strcmp, strncmp
global __strcpy_chk, __stpcpy_chk, __strncpy_chk, __strcat_chk, __strncat_chk

; unsigned strlen(const char *text)
strlen: mov     ecx, -1
        jmp     strnlen.limited

; unsigned strnlen(const char *text, unsigned limit)
strnlen:
        mov     ecx, [STACKED(2)]
.limited:
        mov     edx, [STACKED(1)]
        xor     eax, eax
.next:  cmp     eax, ecx
        je      .done
        cmp     byte [edx + eax], 0
        je      .done
        inc     eax
        jmp     .next
.done:  ret

; char *stpcpy(char *to, const char *from) returns the end of the copy.
stpcpy:
__stpcpy_chk:
        mov     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
; Copies the string at EDX to EAX, and leaves EAX at the copy's zero byte.
copy:   mov     cl, [edx]
        mov     [eax], cl
        test    cl, cl
        jz      .done
        inc     edx
        inc     eax
        jmp     copy
.done:  ret

; char *strcpy(char *to, const char *from)
strcpy:
__strcpy_chk:
        mov     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
        call    copy
        mov     eax, [STACKED(1)]
        ret

; char *strcat(char *to, const char *from)
strcat:
__strcat_chk:
        push    dword [STACKED(1)]
        call    strlen
        add     esp, 4
        add     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
        call    copy
        mov     eax, [STACKED(1)]
        ret

; Copies the string at ESI to EDI, without its zero byte and at most ECX bytes. ECX is left with the rest.
copy_some:
        jecxz   .done
        lodsb
        test    al, al
        jz      .done
        stosb
        dec     ecx
        jmp     copy_some
.done:  ret

; char *strncpy(char *to, const char *from, unsigned count) always writes count bytes.
strncpy:
__strncpy_chk:
        BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     esi, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        call    copy_some
        xor     eax, eax
        rep stosb
        mov     eax, [ARGUMENT(1)]
        RETURN

; char *strncat(char *to, const char *from, unsigned limit)
strncat:
__strncat_chk:
        BEGIN
        mov     edi, [ARGUMENT(1)]
        push    edi
        call    strlen
        add     edi, eax
        mov     esi, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        call    copy_some
        mov     byte [edi], 0
        mov     eax, [ARGUMENT(1)]
        RETURN

; int strcmp(const char *a, const char *b)
strcmp: mov     ecx, -1
        jmp     strncmp.limited

; int strncmp(const char *a, const char *b, unsigned limit)
strncmp:
        mov     ecx, [STACKED(3)]
.limited:
        BEGIN
        mov     esi, [ARGUMENT(1)]
        mov     edi, [ARGUMENT(2)]
        xor     eax, eax
.next:  jecxz   .done
        movzx   eax, byte [esi]
        movzx   edx, byte [edi]
        inc     esi
        inc     edi
        dec     ecx
        sub     eax, edx
        jnz     .done
        test    edx, edx
        jnz     .next
.done:  RETURN
