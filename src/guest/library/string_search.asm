; Searching strings, and cutting them into words.

%include "library.inc"

global strchr, strrchr, strstr, strspn, strcspn, strpbrk, strtok, strcasecmp, strncasecmp

; char *strchr(const char *text, int character)
strchr: mov     eax, [STACKED(1)]
        mov     ecx, [STACKED(2)]
; Finds CL in the string at EAX, whose zero byte counts. EAX becomes its address, or 0.
find:   cmp     [eax], cl
        je      .done
        inc     eax
        cmp     byte [eax - 1], 0
        jne     find
        xor     eax, eax
.done:  ret

; char *strrchr(const char *text, int character)
strrchr:
        mov     edx, [STACKED(1)]
        mov     ecx, [STACKED(2)]
        xor     eax, eax
.next:  cmp     [edx], cl
        jne     .other
        mov     eax, edx
.other: inc     edx
        cmp     byte [edx - 1], 0
        jne     .next
        ret

; char *strstr(const char *text, const char *part)
strstr: BEGIN
        mov     eax, [ARGUMENT(1)]
        mov     esi, [ARGUMENT(2)]
.try:   xor     ecx, ecx
.compare:
        mov     dl, [esi + ecx]
        test    dl, dl
        jz      .done
        inc     ecx
        cmp     dl, [eax + ecx - 1]
        je      .compare
        inc     eax
        cmp     byte [eax - 1], 0
        jne     .try
        xor     eax, eax
.done:  RETURN

; unsigned strspn(const char *text, const char *set) counts the leading characters that are in the set.
strspn: mov     dl, 1
        jmp     span

; unsigned strcspn(const char *text, const char *set) counts those that are not.
strcspn:
        mov     dl, 0
span:   BEGIN
        mov     esi, [ARGUMENT(1)]
.next:  mov     cl, [esi]
        test    cl, cl
        jz      .done
        mov     eax, [ARGUMENT(2)]
        call    find
        test    eax, eax
        setnz   al
        cmp     al, dl
        jne     .done
        inc     esi
        jmp     .next
.done:  mov     eax, esi
        sub     eax, [ARGUMENT(1)]
        RETURN

; char *strpbrk(const char *text, const char *set)
strpbrk:
        BEGIN
        push    dword [ARGUMENT(2)]
        push    dword [ARGUMENT(1)]
        call    strcspn
        add     eax, [ARGUMENT(1)]
        cmp     byte [eax], 0
        jne     .done
        xor     eax, eax
.done:  RETURN

; char *strtok(char *text, const char *separators) goes on in the last text if given 0.
strtok: BEGIN
        mov     ebx, [ARGUMENT(1)]
        test    ebx, ebx
        jnz     .skip
        mov     ebx, [rest]
.skip:  push    dword [ARGUMENT(2)]
        push    ebx
        call    strspn
        add     ebx, eax
        mov     [esp], ebx
        call    strcspn
        lea     edx, [ebx + eax]
        cmp     byte [edx], 0
        je      .keep_rest
        mov     byte [edx], 0
        inc     edx
.keep_rest:
        mov     [rest], edx
        test    eax, eax                ; an empty word: there are no more
        jz      .done
        mov     eax, ebx
.done:  RETURN

; int strcasecmp(const char *a, const char *b)
strcasecmp:
        mov     ecx, -1
        jmp     strncasecmp.limited

; int strncasecmp(const char *a, const char *b, unsigned limit)
strncasecmp:
        mov     ecx, [STACKED(3)]
.limited:
        BEGIN
        mov     esi, [ARGUMENT(2)]
        mov     edi, [ARGUMENT(1)]
        xor     eax, eax
.next:  jecxz   .done
        dec     ecx
        call    take_small
        mov     edx, eax
        call    take_small
        sub     eax, edx
        jnz     .done
        test    edx, edx
        jnz     .next
.done:  RETURN

; Takes the character at ESI into EAX, in lower case, and swaps ESI with EDI: the two strings take turns.
take_small:
        movzx   eax, byte [esi]
        inc     esi
        xchg    esi, edi
        lea     ebx, [eax - 'A']
        cmp     ebx, 26
        jae     .done
        add     eax, 'a' - 'A'
.done:  ret

section .bss
rest:   resd 1
