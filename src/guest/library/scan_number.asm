; Reads numbers, for scanf and for strtol and its like. EDI points at the Field throughout.

%include "library.inc"

global __peek_field, __take_field, __skip_space, __is_space, __scan_integer, __scan_float
extern __peek_stream

SMALL equ 'a' - 'A'

; Returns in EAX the next character, or EOF at the end of the field or the input. Changes no other register.
__peek_field:
        mov     eax, EOF
        cmp     dword [edi + Field.room], 0
        je      .done
        mov     eax, [edi + Field.stream]
        jmp     __peek_stream
.done:  ret

; Takes the character that was just looked at. Changes no register.
__take_field:
        push    eax
        mov     eax, [edi + Field.stream]
        inc     dword [eax + Stream.next]
        inc     dword [edi + Field.taken]
        dec     dword [edi + Field.room]
        pop     eax
        ret

; Sets ZF if AL is white space.
__is_space:
        cmp     al, 9                   ; tab
        jb      .done
        cmp     al, 13                  ; carriage return
        ja      .blank
        cmp     al, al
        ret
.blank: cmp     al, ' '
.done:  ret

; Skips white space, which does not count towards the field's width. Returns the next character in EAX.
__skip_space:
        call    __peek_field
        call    __is_space
        jne     .done
        call    __take_field
        inc     dword [edi + Field.room]
        jmp     __skip_space
.done:  ret

; Takes the next character if it is DL, in either case, and then sets ZF. Changes EAX.
take_if:
        call    __peek_field
        cmp     al, 'A'
        jb      .compare
        or      al, SMALL
.compare:
        cmp     al, dl
        jne     .done
        call    __take_field
        cmp     al, al
.done:  ret

; Takes a sign, if one is there. EAX is -1 for a minus, and else 0. Changes EDX.
take_sign:
        mov     dl, '-'
        call    take_if
        mov     eax, -1
        je      .done
        mov     dl, '+'
        call    take_if
        xor     eax, eax
.done:  ret

; Takes a digit of base EBX into EAX. If there is none, CF is clear.
take_digit:
        call    __peek_field
        sub     eax, '0'
        cmp     eax, 10
        jb      .known
        add     eax, '0'
        or      eax, SMALL
        sub     eax, 'a'
        cmp     eax, 26
        jae     .done
        add     eax, 10
.known: cmp     eax, ebx
        jae     .done
        call    __take_field
        call    note_end
        stc
.done:  ret

; What has been read so far is a number.
note_end:
        push    eax
        mov     eax, [edi + Field.stream]
        mov     eax, [eax + Stream.next]
        mov     [edi + Field.number_end], eax
        pop     eax
        ret

begin_number:
        mov     dword [edi + Field.number_end], 0
        mov     dword [edi + Field.overflow], 0
        call    __skip_space
        call    take_sign
        mov     [edi + Field.negative], eax
        ret

; Reads an integer in base EBX, or in C's notation if that is 0. Returns its magnitude in EDX:EAX.
; Changes EBX and ECX.
__scan_integer:
        call    begin_number
        test    ebx, ~16                ; only bases 0 and 16 know a prefix
        jnz     .digits
        mov     dl, '0'
        call    take_if
        mov     ecx, 10
        jne     .default_base
        call    note_end
        mov     dl, 'x'
        call    take_if
        mov     ecx, 8
        jne     .default_base
        mov     ecx, 16
.default_base:
        test    ebx, ebx
        jnz     .digits
        mov     ebx, ecx

.digits:
        push    0                       ; the value so far
        push    0
.next:  call    take_digit
        jnc     .done
        mov     ecx, eax
        mov     eax, [esp]
        mul     ebx
        add     eax, ecx
        adc     edx, 0
        mov     [esp], eax
        mov     ecx, edx
        mov     eax, [esp + 4]
        mul     ebx
        add     eax, ecx
        adc     edx, 0
        mov     [esp + 4], eax
        or      [edi + Field.overflow], edx
        jmp     .next
.done:  pop     eax
        pop     edx
        ret

; Reads a decimal number, "inf" or "nan" into ST0. Changes EAX, EBX, ECX and EDX.
; The digits are gathered as an integer, which is then multiplied or divided by a power of ten.
__scan_float:
        push    esi
        call    begin_number
        mov     esi, infinity_text
        call    take_word
        jz      .infinity
        mov     esi, nan_text
        call    take_word
        jz      .nan

        mov     ebx, 10
        xor     esi, esi                ; the power
        fldz
.whole: call    take_digit
        jnc     .point
        call    append_digit
        jmp     .whole
.point: mov     dl, '.'
        call    take_if
        jne     .exponent
        cmp     dword [edi + Field.number_end], 0
        je      .fraction
        call    note_end
.fraction:
        call    take_digit
        jnc     .exponent
        call    append_digit
        dec     esi
        jmp     .fraction

.exponent:
        cmp     dword [edi + Field.number_end], 0
        je      .done
        mov     dl, 'e'
        call    take_if
        jne     .scale
        call    take_sign
        mov     edx, eax
        xor     ecx, ecx
.exponent_digit:
        call    take_digit
        jnc     .add_exponent
        cmp     ecx, 100000             ; far beyond any float already
        jae     .exponent_digit
        imul    ecx, 10
        add     ecx, eax
        jmp     .exponent_digit
.add_exponent:
        xor     ecx, edx
        sub     ecx, edx
        add     esi, ecx
.scale: call    scale
        jmp     .sign

.infinity:
        mov     esi, infinity_ending
        call    take_word
        fld     dword [infinity]
        jmp     .sign
.nan:   fld     dword [not_a_number]
.sign:  cmp     dword [edi + Field.negative], 0
        je      .done
        fchs
.done:  pop     esi
        ret

; Takes as much as matches of the word at ESI. If all of it does, a number ends here, and ZF is set.
take_word:
        mov     dl, [esi]
        inc     esi
        test    dl, dl
        jz      note_end
        call    take_if
        je      take_word
        ret

; ST0 = 10 * ST0 + EAX
append_digit:
        push    eax
        fimul   dword [ten]
        fiadd   dword [esp]
        pop     eax
        ret

; Multiplies ST0 by 10^ESI, in steps of at most 10^4096, which the x87 can still hold.
scale:  mov     ecx, esi
        test    ecx, ecx
        jns     .limit
        neg     ecx
.limit: cmp     ecx, 4096
        jbe     .raise
        mov     ecx, 4096
.raise: mov     eax, ecx
        fld1
        fild    dword [ten]
.bit:   shr     eax, 1                  ; by squaring: ST0 is 10, 100, 10^4 and so on
        jnc     .square
        fmul    st1, st0
.square:
        jz      .apply
        fmul    st0, st0
        jmp     .bit
.apply: fstp    st0
        test    esi, esi
        js      .divide
        fmulp   st1, st0
        sub     esi, ecx
        jnz     scale
        ret
.divide:
        fdivp   st1, st0
        add     esi, ecx
        jnz     scale
        ret

section .rodata
ten:             dd 10
infinity:        dd 7F800000h
not_a_number:    dd 7FC00000h
infinity_text:   db "inf", 0
infinity_ending: db "inity", 0
nan_text:        db "nan", 0
