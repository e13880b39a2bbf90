; qsort, as a Shell sort: insertion sorts of items that lie ever closer together.

%include "library.inc"

global qsort

%define ITEMS   ARGUMENT(1)
%define COUNT   ARGUMENT(2)
%define SIZE    ARGUMENT(3)
%define COMPARE ARGUMENT(4)
%define GAP     esp + 8
%define LIMIT   esp + 12

; void qsort(void *items, unsigned count, unsigned size, int (*compare)(const void *, const void *))
qsort:  BEGIN 16
        and     esp, -16                ; the comparison may be C
        mov     eax, [COUNT]
        mov     [GAP], eax
        imul    eax, [SIZE]
        add     eax, [ITEMS]
        mov     [LIMIT], eax

.pass:  mov     eax, [GAP]              ; a little over a third of the last gap, down to 1
        cmp     eax, 1
        jbe     .done
        inc     eax
        xor     edx, edx
        mov     ecx, 3
        div     ecx
        mov     [GAP], eax
        imul    eax, [SIZE]
        mov     ebx, eax                ; the gap in bytes
        mov     edi, [ITEMS]
        add     edi, ebx

.insert:
        cmp     edi, [LIMIT]
        jae     .pass
        mov     esi, edi                ; the item that is sinking to its place
.sink:  mov     eax, esi
        sub     eax, [ITEMS]
        cmp     eax, ebx
        jb      .placed
        mov     [esp + 4], esi
        sub     esi, ebx
        mov     [esp], esi
        call    [COMPARE]
        test    eax, eax
        jle     .placed
        mov     ecx, [SIZE]
        lea     edx, [esi + ebx]
.swap:  mov     al, [esi + ecx - 1]
        mov     ah, [edx + ecx - 1]
        mov     [esi + ecx - 1], ah
        mov     [edx + ecx - 1], al
        loop    .swap
        jmp     .sink
.placed:
        add     edi, [SIZE]
        jmp     .insert
.done:  RETURN
