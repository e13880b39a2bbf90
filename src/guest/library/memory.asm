; Blocks of bytes.

%include "library.inc"

global memcpy, memmove, memset, memcmp, bcmp, memchr, __memcpy_chk, __memmove_chk, __memset_chk

; void *memcpy(void *to, const void *from, unsigned count)
; void *memmove(void *to, const void *from, unsigned count)
memcpy:
memmove:
__memcpy_chk:
__memmove_chk:
        BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     esi, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        mov     eax, edi
        sub     eax, esi
        cmp     eax, ecx
        jae     .copy
        ; The target begins inside the source: go backwards, to read each byte before it is overwritten.
        lea     esi, [esi + ecx - 1]
        lea     edi, [edi + ecx - 1]
        std
.copy:  rep movsb
        cld
        mov     eax, [ARGUMENT(1)]
        RETURN

; void *memset(void *to, int byte, unsigned count)
memset:
__memset_chk:
        BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     eax, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        rep stosb
        mov     eax, [ARGUMENT(1)]
        RETURN

; int memcmp(const void *a, const void *b, unsigned count)
memcmp:
bcmp:   BEGIN
        mov     esi, [ARGUMENT(1)]
        mov     edi, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        xor     eax, eax                ; sets ZF too, in case the count is 0
        repe cmpsb
        je      .done
        movzx   eax, byte [esi - 1]
        movzx   edx, byte [edi - 1]
        sub     eax, edx
.done:  RETURN

; void *memchr(const void *block, int byte, unsigned count)
memchr: BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     eax, [ARGUMENT(2)]
        mov     ecx, [ARGUMENT(3)]
        jecxz   .missing
        repne scasb
        jne     .missing
        lea     eax, [edi - 1]
        jmp     .done
.missing:
        xor     eax, eax
.done:  RETURN
