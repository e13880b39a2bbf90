; Operations on bits and on 64-bit numbers for which C compilers sometimes call a function.

%include "library.inc"

global __popcountsi2, __popcountdi2, __ctzdi2, __ffsdi2, __muldi3, __ashldi3, __lshrdi3, __ashrdi3

; int __popcountsi2(unsigned value)
__popcountsi2:
        xor     eax, eax
        jmp     __popcountdi2.low_half

; int __popcountdi2(unsigned long long value)
__popcountdi2:
        xor     eax, eax
        mov     edx, [STACKED(2)]
        call    add_ones
.low_half:
        mov     edx, [STACKED(1)]
; Adds to EAX the number of ones in EDX.
add_ones:
        shr     edx, 1
        adc     eax, 0
        test    edx, edx
        jnz     add_ones
        ret

; int __ffsdi2(long long value) numbers the lowest one from 1, and gives 0 if there is none.
__ffsdi2:
        mov     eax, [STACKED(1)]
        or      eax, [STACKED(2)]
        jz      .done
        push    dword [STACKED(2)]
        push    dword [STACKED(2)]
        call    __ctzdi2
        add     esp, 8
        inc     eax
.done:  ret

; int __ctzdi2(unsigned long long value) numbers it from 0.
__ctzdi2:
        bsf     eax, [STACKED(1)]
        jnz     .done
        bsf     eax, [STACKED(2)]
        add     eax, 32
.done:  ret

; long long __muldi3(long long a, long long b)
__muldi3:
        mov     ecx, [STACKED(1)]
        imul    ecx, [STACKED(4)]
        mov     eax, [STACKED(2)]
        imul    eax, [STACKED(3)]
        add     ecx, eax
        mov     eax, [STACKED(1)]
        mul     dword [STACKED(3)]
        add     edx, ecx
        ret

; long long __ashldi3(long long value, int count), and the two shifts to the right.
; The macro's arguments move EDX:EAX by one bit.
%macro SHIFT 2
        mov     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
        mov     ecx, [STACKED(3)]
        jecxz   %%done
%%next: %1
        %2
        loop    %%next
%%done: ret
%endmacro

__ashldi3: SHIFT {shl eax, 1}, {rcl edx, 1}
__lshrdi3: SHIFT {shr edx, 1}, {rcr eax, 1}
__ashrdi3: SHIFT {sar edx, 1}, {rcr eax, 1}
