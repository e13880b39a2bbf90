; The CPU cannot divide by a 64-bit number, so C compilers call these.
; Each takes the dividend and the divisor, two dwords each, and returns its result in EDX:EAX.

%include "library.inc"

global __udivdi3, __umoddi3, __udivmoddi4, __divdi3, __moddi3, __divmoddi4

%define DIVIDEND  ARGUMENT(1)
%define DIVISOR   ARGUMENT(3)
%define REMAINDER ARGUMENT(5)           ; where to store it, or 0

; Negates %1:%2 if ECX is -1, and leaves it if ECX is 0.
%macro APPLY_SIGN 2
        xor     %2, ecx
        xor     %1, ecx
        sub     %2, ecx
        sbb     %1, ecx
%endmacro

__udivdi3:
        BEGIN
        call    divide_unsigned
        RETURN

__divdi3:
        BEGIN
        call    divide_signed
        RETURN

__umoddi3:
        BEGIN
        call    divide_unsigned
        jmp     return_remainder

__moddi3:
        BEGIN
        call    divide_signed
return_remainder:
        mov     eax, esi
        mov     edx, edi
        RETURN

__udivmoddi4:
        BEGIN
        call    divide_unsigned
        jmp     store_remainder

__divmoddi4:
        BEGIN
        call    divide_signed
store_remainder:
        mov     ecx, [REMAINDER]
        jecxz   .done
        mov     [ecx], esi
        mov     [ecx + 4], edi
.done:  RETURN

; These two divide the arguments. The quotient is in EDX:EAX, and the remainder in EDI:ESI.
divide_signed:
        mov     ecx, [DIVISOR + 4]
        sar     ecx, 31
        push    ecx
        mov     esi, [DIVISOR]
        mov     edi, [DIVISOR + 4]
        APPLY_SIGN edi, esi
        mov     eax, [DIVIDEND]
        mov     edx, [DIVIDEND + 4]
        mov     ecx, edx
        sar     ecx, 31
        push    ecx
        APPLY_SIGN edx, eax
        call    divide
        pop     ecx                     ; the remainder has the dividend's sign
        APPLY_SIGN edi, esi
        pop     ebx
        xor     ecx, ebx
        APPLY_SIGN edx, eax
        ret

divide_unsigned:
        mov     eax, [DIVIDEND]
        mov     edx, [DIVIDEND + 4]
        mov     esi, [DIVISOR]
        mov     edi, [DIVISOR + 4]

; Divides EDX:EAX by EDI:ESI.
divide: test    edi, edi
        jnz     .bit_by_bit
        mov     ebx, eax                ; a 32-bit divisor: long division, a dword at a time
        mov     eax, edx
        xor     edx, edx
        div     esi
        xchg    eax, ebx
        div     esi
        mov     esi, edx
        mov     edx, ebx
        ret

.bit_by_bit:                            ; the quotient has 32 bits at most; they enter EAX from the right
        push    edi
        push    esi
        mov     esi, edx
        xor     edi, edi
        mov     ecx, 32
.next:  shl     eax, 1
        rcl     esi, 1
        rcl     edi, 1
        mov     ebx, esi
        mov     edx, edi
        sub     ebx, [esp]
        sbb     edx, [esp + 4]
        jb      .too_small
        mov     esi, ebx
        mov     edi, edx
        inc     eax
.too_small:
        loop    .next
        add     esp, 8
        xor     edx, edx
        ret
