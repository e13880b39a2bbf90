; %f, %e and %g, exactly. A float is an integer times a power of two, and 2^-n is 5^n / 10^n. So multiplying
; that integer by twos or by fives, in decimal, gives every digit of the value; then it is rounded.
; %a has the same integer's digits in base 16.
; EDI is the Output, and EBP points at the Decimal.

%include "library.inc"

global __format_float
extern __put_character, __put_bytes, __begin_field, __end_field, __choose_sign

struc Decimal
    .letter     resd 1                  ; of the conversion
    .base       resd 1
    .suffix     resb 4                  ; the exponent's letter, its least number of digits, and its sign
    .count      resd 1                  ; of digits; the value 0 has none
    .lowest     resd 1                  ; the power of ten that the first digit stands for
    .digits     resb 11600              ; lowest first; the least long double has 11,514
endstruc

SMALL equ 'a' - 'A'

; Puts the next argument by the conversion whose letter is in AL.
__format_float:
        push    ebp
        sub     esp, Decimal_size
        mov     ebp, esp
        mov     [ebp + Decimal.letter], al
        call    take_float
        jc      .not_finite
        mov     cl, [ebp + Decimal.letter]
        or      cl, SMALL
        cmp     cl, 'a'
        je      .hexadecimal
        call    expand
        call    put_finite
        jmp     .done
.hexadecimal:
        call    put_hexadecimal
        jmp     .done
.not_finite:
        call    put_not_finite
.done:  call    __end_field
        add     esp, Decimal_size
        pop     ebp
        ret

; Takes a double or a long double, and notes its sign. Its magnitude is EDX:EAX times 2^EBX.
; For an infinity or a NaN, CF is set, and EDX:EAX is the fraction.
take_float:
        mov     esi, [edi + Output.argument]
        mov     eax, [esi]
        mov     edx, [esi + 4]
        cmp     dword [edi + Output.size], 8
        je      .long_double

        add     dword [edi + Output.argument], 8
        mov     ecx, edx
        call    __choose_sign
        mov     ebx, edx
        shr     ebx, 20
        and     edx, 0FFFFFh
        and     ebx, 7FFh
        jz      .subnormal
        cmp     ebx, 7FFh
        je      .not_finite
        or      edx, 100000h            ; the leading 1, which is not stored
        dec     ebx
.subnormal:
        sub     ebx, 1074
        clc
        ret

.long_double:
        add     dword [edi + Output.argument], 12
        movsx   ecx, word [esi + 8]
        call    __choose_sign
        mov     ebx, ecx
        and     ebx, 7FFFh
        cmp     ebx, 7FFFh
        je      .not_finite
        cmp     ebx, 1                  ; a subnormal's exponent counts as 1
        adc     ebx, -16446
        clc
        ret
.not_finite:
        btr     edx, 31
        stc
        ret

put_not_finite:
        mov     ebx, 'INF'
        or      eax, edx
        jz      .case
        mov     ebx, 'NAN'
.case:  test    byte [ebp + Decimal.letter], SMALL
        jz      .put
        or      ebx, '   '
.put:   and     byte [edi + Output.flags], ~FLAG_ZERO
        push    ebx
        mov     edx, esp
        mov     ecx, 3
        call    __begin_field
        call    __put_bytes
        pop     ebx
        ret

; Fills the Decimal with EDX:EAX, in base ECX. Sets ZF if that is 0.
fill:   mov     [ebp + Decimal.base], ecx
        mov     dword [ebp + Decimal.count], 0
        mov     dword [ebp + Decimal.lowest], 0
        push    edx
        push    eax
        mov     esi, 3                  ; the integer, sixteen bits at a time from the top
.word:  mov     ecx, 10000h
        movzx   eax, word [esp + 2 * esi]
        call    multiply
        dec     esi
        jns     .word
        add     esp, 8
        cmp     dword [ebp + Decimal.count], 0
        ret

; Fills the Decimal with EDX:EAX times 2^EBX.
expand: mov     ecx, 10
        call    fill
        jz      .done
        mov     esi, 2
        test    ebx, ebx
        jns     .scale
        mov     [ebp + Decimal.lowest], ebx
        mov     esi, 5
        neg     ebx
.scale: mov     ecx, 1                  ; by ESI, EBX times; a pass does as many as fit in a dword
.gather:
        test    ebx, ebx
        jz      .pass
        imul    ecx, esi
        dec     ebx
        cmp     ecx, 80000000
        jb      .gather
.pass:  xor     eax, eax
        call    multiply
        test    ebx, ebx
        jnz     .scale
.done:  ret

; Multiplies the digits by ECX, and adds EAX. Changes no register.
multiply:
        pushad
        mov     ebx, [ebp + Decimal.base]
        xor     esi, esi
.next:  cmp     esi, [ebp + Decimal.count]
        jae     .carry
        movzx   edx, byte [ebp + Decimal.digits + esi]
        imul    edx, ecx
        add     eax, edx
.store: xor     edx, edx
        div     ebx
        mov     [ebp + Decimal.digits + esi], dl
        inc     esi
        jmp     .next
.carry: test    eax, eax
        jnz     .store
        mov     [ebp + Decimal.count], esi
        popad
        ret

; Returns in EAX the digit that stands for 10^ECX.
digit_at:
        mov     eax, ecx
        sub     eax, [ebp + Decimal.lowest]
        cmp     eax, [ebp + Decimal.count]
        jae     .zero
        movzx   eax, byte [ebp + Decimal.digits + eax]
        ret
.zero:  xor     eax, eax
        ret

; Returns in ESI the power of ten of the leading digit; 0 for the value 0.
leading_power:
        mov     esi, [ebp + Decimal.count]
        test    esi, esi
        jz      .done
        add     esi, [ebp + Decimal.lowest]
        dec     esi
.done:  ret

; Drops the digits below 10^ECX, rounding to the nearest and a tie to the even. Changes no register.
round:  pushad
        mov     ebx, ecx
        sub     ebx, [ebp + Decimal.lowest]     ; how many go
        jle     .done
        call    digit_at
        and     eax, 1
        mov     edx, eax                ; not 0 if a half rounds up: the last digit is odd, or more follows
        dec     ecx
        call    digit_at
        push    eax
.lower: dec     ecx
        cmp     ecx, [ebp + Decimal.lowest]
        jl      .drop
        call    digit_at
        or      edx, eax
        jmp     .lower

.drop:  add     [ebp + Decimal.lowest], ebx
        mov     ecx, [ebp + Decimal.count]
        sub     ecx, ebx
        jns     .move
        xor     ecx, ecx
.move:  mov     [ebp + Decimal.count], ecx
        lea     edi, [ebp + Decimal.digits]
        lea     esi, [edi + ebx]
        rep movsb

        pop     eax
        neg     edx
        adc     eax, 0
        add     eax, eax
        cmp     eax, [ebp + Decimal.base]
        jbe     .done
        mov     ecx, 1
        mov     eax, 1
        call    multiply
.done:  popad
        ret

; Rounds to EBX digits after the leading one, and returns that one's power in ESI.
round_significant:
        call    leading_power
        mov     ecx, esi
        sub     ecx, ebx
        call    round
        jmp     leading_power

; From here on EBX is the number of digits after the point, and ESI the power of the leading digit.
put_finite:
        mov     ebx, [edi + Output.precision]
        test    ebx, ebx
        jns     .choose
        mov     ebx, 6
.choose:
        mov     al, [ebp + Decimal.letter]
        or      al, SMALL
        cmp     al, 'g'
        je      put_general
        cmp     al, 'e'
        jne     .fixed
        call    round_significant
        jmp     put_exponential
.fixed: mov     ecx, ebx
        neg     ecx
        call    round
        call    leading_power
        jmp     put_fixed

; %g has EBX digits in all, without the zeros at the end, in the style that suits the value's size.
put_general:
        cmp     ebx, 1
        adc     ebx, -1                 ; one less, unless it is 0
        call    round_significant
        cmp     esi, -4
        jl      .exponential
        cmp     esi, ebx
        jg      .exponential
        sub     ebx, esi
        xor     ecx, ecx
        call    trim_zeros
        jmp     put_fixed
.exponential:
        mov     ecx, esi
        call    trim_zeros
        jmp     put_exponential

; Lowers EBX while the last digit would be 0. The point is after the digit for 10^ECX.
trim_zeros:
        test    byte [edi + Output.flags], FLAG_ALTERNATE
        jnz     .done
        sub     ecx, ebx
.next:  test    ebx, ebx
        jz      .done
        call    digit_at
        test    eax, eax
        jnz     .done
        dec     ebx
        inc     ecx
        jmp     .next
.done:  ret

put_fixed:
        test    esi, esi
        jns     .put
        xor     esi, esi
.put:   xor     edx, edx
        xor     ecx, ecx
        jmp     put_digits

; Puts EDX:EAX times 2^EBX. The integer's top digit goes before the point.
put_hexadecimal:
        mov     ecx, 16
        call    fill
        mov     ecx, 13                 ; the digits after it
        cmp     dword [edi + Output.size], 8
        jne     .place_point
        mov     ecx, 15
.place_point:
        sub     [ebp + Decimal.lowest], ecx
        lea     eax, [ebx + 4 * ecx]
        cmp     dword [ebp + Decimal.count], 0
        cmove   eax, [ebp + Decimal.count]
        push    eax                     ; the exponent

        lea     edx, [edi + Output.prefix]
        cmp     byte [edx], 1           ; after the sign, if there is one
        sbb     edx, -1
        mov     ah, [ebp + Decimal.letter]
        add     ah, 'X' - 'A'
        mov     al, '0'
        mov     [edx], ax

        mov     ebx, [edi + Output.precision]
        test    ebx, ebx
        jns     .round
        mov     ebx, ecx
        neg     ecx
        call    trim_zeros.next
.round: mov     ecx, ebx
        neg     ecx
        call    round
        call    leading_power           ; rounding may have carried into a new digit
        test    esi, esi
        jns     .put
        xor     esi, esi
.put:   pop     eax
        lea     eax, [eax + 4 * esi]
        mov     ch, 1
        mov     cl, 'P'
        jmp     put_with_exponent

put_exponential:
        mov     eax, esi
        mov     ch, 2
        mov     cl, 'E'
; Puts the digits, then the letter in CL, then the exponent EAX with at least CH digits.
put_with_exponent:
        mov     [ebp + Decimal.suffix], cx
        mov     byte [ebp + Decimal.suffix + 2], '+'
        cdq
        and     dl, '-' - '+'
        add     [ebp + Decimal.suffix + 2], dl
        cdq                             ; push the exponent's digits, and count them in ECX
        xor     eax, edx
        sub     eax, edx
        xor     ecx, ecx
.digit: xor     edx, edx
        div     dword [ten]
        add     edx, '0'
        push    edx
        inc     ecx
        cmp     cl, [ebp + Decimal.suffix + 1]
        jb      .digit
        test    eax, eax
        jnz     .digit

        mov     al, [ebp + Decimal.suffix + 2]
        push    eax
        mov     al, [ebp + Decimal.letter]
        and     al, SMALL
        or      al, [ebp + Decimal.suffix]
        push    eax
        add     ecx, 2

        push    ecx
        mov     edx, esi
        call    put_digits
        pop     ecx
.suffix:
        pop     eax
        call    __put_character
        loop    .suffix
        ret

; Begins the field, in which ECX more characters will follow. Puts the digits from 10^ESI down to 10^EDX,
; the point, and EBX digits more.
put_digits:
        mov     eax, [edi + Output.flags]
        and     eax, FLAG_ALTERNATE
        or      eax, ebx
        neg     eax
        sbb     eax, eax                ; -1 if there is a point
        push    eax
        sub     ecx, eax
        add     ecx, ebx
        lea     ecx, [ecx + esi + 1]
        sub     ecx, edx
        call    __begin_field

        mov     ecx, esi
        call    .down_to_edx
        pop     eax
        test    eax, eax
        jz      .done
        mov     al, '.'
        call    __put_character
        sub     edx, ebx
.down_to_edx:
        cmp     ecx, edx
        jl      .done
        call    digit_at
        add     al, '0'
        cmp     al, '9'
        jbe     .put
        sub     al, '9' + 1
        add     al, [ebp + Decimal.letter]      ; which is 'a' or 'A'
.put:   call    __put_character
        dec     ecx
        jmp     .down_to_edx
.done:  ret

section .rodata
ten:    dd 10
