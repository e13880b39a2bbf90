; The heart of printf: reads %[flags][width][.precision][size]conversion, and puts each argument.
; Throughout, EDI is the Output and ESI walks the format.

%include "library.inc"

global __format, __begin_field, __end_field, __choose_sign
extern __put_character, __put_many, __put_bytes, __format_float, __read_count, __read_size, __store_integer

; Formats with the format at EDX and the va_list ECX. Changes every register but EDI and EBP.
__format:
        mov     esi, edx
        mov     [edi + Output.argument], ecx
.next:  lodsb
        test    al, al
        jz      .done
        cmp     al, '%'
        je      .conversion
        call    __put_character
        jmp     .next
.conversion:
        lea     ebx, [esi - 1]
        call    read_options
        lodsb
        test    al, al
        jz      .done
        push    esi
        call    convert
        pop     esi
        jmp     .next
.done:  ret

read_options:
        mov     dword [edi + Output.flags], 0
        mov     dword [edi + Output.prefix], 0
        mov     dword [edi + Output.precision], -1
.flag:  mov     al, [esi]
        xor     ecx, ecx
.find:  cmp     al, [flag_characters + ecx]
        je      .set_flag
        inc     ecx
        cmp     ecx, FLAG_COUNT
        jne     .find

        call    read_amount
        test    eax, eax
        jns     .width
        neg     eax                     ; a negative width, from *, means the - flag
        or      byte [edi + Output.flags], FLAG_LEFT
.width: mov     [edi + Output.width], eax
        cmp     byte [esi], '.'
        jne     .size
        inc     esi
        call    read_amount
        mov     [edi + Output.precision], eax
.size:  call    __read_size
        mov     [edi + Output.size], eax
        ret
.set_flag:
        bts     [edi + Output.flags], ecx
        inc     esi
        jmp     .flag

; Reads a number into EAX. A * takes it from the arguments.
read_amount:
        cmp     byte [esi], '*'
        jne     __read_count
        inc     esi
; Takes the next dword of the arguments into EAX.
take_argument:
        mov     eax, [edi + Output.argument]
        add     dword [edi + Output.argument], 4
        mov     eax, [eax]
        ret

; Does the conversion whose letter is in AL. EBX points at its %.
convert:
        mov     ecx, conversions
.find:  cmp     al, [ecx]
        je      .found
        add     ecx, 8
        cmp     byte [ecx], 0
        jne     .find
.found: jmp     [ecx + 4]

put_unknown:
        mov     edx, ebx
        mov     ecx, esi
        sub     ecx, ebx
        jmp     __put_bytes

store_count:
        call    take_argument
        mov     ebx, eax
        mov     eax, [edi + Output.count]
        cdq
        mov     ecx, [edi + Output.size]
        jmp     __store_integer

put_single:
        mov     edx, [edi + Output.argument]
        call    take_argument
        mov     ecx, 1
        jmp     put_text

put_string:
        call    take_argument
        mov     edx, eax
        test    eax, eax
        jnz     .measure
        mov     edx, null_text
        cmp     dword [edi + Output.precision], 6
        jae     .measure
        add     edx, 6                  ; a part of that word would only puzzle: put nothing
.measure:
        xor     ecx, ecx
.next:  cmp     ecx, [edi + Output.precision]
        je      put_text
        cmp     byte [edx + ecx], 0
        je      put_text
        inc     ecx
        jmp     .next

; Puts the ECX bytes at EDX as a field.
put_text:
        and     byte [edi + Output.flags], ~FLAG_ZERO
        call    __begin_field
        call    __put_bytes
        jmp     __end_field

put_pointer:
        call    take_argument
        mov     edx, nil_text
        mov     ecx, 5
        test    eax, eax
        jz      put_text
        xor     edx, edx
        mov     dword [edi + Output.prefix], '0x'
        mov     ebx, 16
        mov     esi, small_digits
        jmp     put_integer

put_signed:
        call    take_integer
        cmp     cl, 32
        je      .has_sign
        shl     eax, cl
        sar     eax, cl
        cdq
.has_sign:
        mov     ecx, edx
        call    __choose_sign
        test    edx, edx
        jns     put_decimal
        neg     edx
        neg     eax
        sbb     edx, 0
        jmp     put_decimal

put_unsigned:
        call    take_integer
put_decimal:
        mov     ebx, 10
        mov     esi, small_digits
        jmp     put_integer

put_octal:
        call    take_integer
        mov     ebx, 8
        mov     esi, small_digits
        jmp     put_integer

put_binary:
        mov     ebx, 2
        mov     esi, small_digits
        jmp     put_with_prefix

put_capital_hex:
        mov     ebx, 16
        mov     esi, capital_digits
        jmp     put_with_prefix

put_hex:
        mov     ebx, 16
        mov     esi, small_digits
put_with_prefix:                        ; the # flag puts 0 and the conversion's letter first
        mov     ah, al
        mov     al, '0'
        mov     [edi + Output.prefix], ax
        call    take_integer
        mov     ecx, eax
        or      ecx, edx
        jz      .plain
        test    byte [edi + Output.flags], FLAG_ALTERNATE
        jnz     put_integer
.plain: mov     dword [edi + Output.prefix], 0

; Puts EDX:EAX in base EBX, with the digits at ESI.
put_integer:
        push    ebp
        mov     ebp, esp                ; the digits come last first, and are stored downwards from here
        sub     esp, 64
        push    ebp
.digit: mov     ecx, eax
        or      ecx, edx
        jz      .count_zeros
        mov     ecx, eax                ; long division, a dword at a time
        mov     eax, edx
        xor     edx, edx
        div     ebx
        xchg    eax, ecx
        div     ebx
        mov     dl, [esi + edx]
        dec     ebp
        mov     [ebp], dl
        mov     edx, ecx
        jmp     .digit

.count_zeros:
        pop     esi
        sub     esi, ebp                ; the number of digits: none for 0
        mov     ecx, [edi + Output.precision]
        test    ecx, ecx
        js      .no_precision
        and     byte [edi + Output.flags], ~FLAG_ZERO
        jmp     .at_least
.no_precision:
        mov     ecx, 1
.at_least:
        cmp     ecx, esi
        ja      .put
        mov     ecx, esi
        cmp     ebx, 8                  ; in octal, the # flag asks for a leading 0
        jne     .put
        test    byte [edi + Output.flags], FLAG_ALTERNATE
        jz      .put
        inc     ecx

.put:   call    __begin_field
        sub     ecx, esi
        mov     al, '0'
        call    __put_many
        mov     ecx, esi
        mov     edx, ebp
        call    __put_bytes
        add     esp, 64
        pop     ebp
        jmp     __end_field

; Takes an unsigned argument of the given size into EDX:EAX. CL is how many bits of EAX it lacks, or 32.
take_integer:
        call    take_argument
        mov     ecx, [edi + Output.size]
        cmp     ecx, 8
        jae     .long
        neg     ecx
        shl     ecx, 3
        and     ecx, 31
        shl     eax, cl
        shr     eax, cl
        xor     edx, edx
        ret
.long:  mov     edx, eax
        call    take_argument
        xchg    eax, edx
        mov     cl, 32
        ret

; The three routines below change no register.

; Makes the prefix the sign of ECX, as the flags want it.
__choose_sign:
        mov     byte [edi + Output.prefix], '-'
        test    ecx, ecx
        js      .done
        mov     byte [edi + Output.prefix], '+'
        test    byte [edi + Output.flags], FLAG_PLUS
        jnz     .done
        mov     byte [edi + Output.prefix], ' '
        test    byte [edi + Output.flags], FLAG_SPACE
        jnz     .done
        mov     byte [edi + Output.prefix], 0
.done:  ret

; Puts what goes before a body of ECX characters: spaces, the prefix, zeros.
__begin_field:
        pushad
        xor     ebx, ebx
.measure:
        inc     ebx
        cmp     byte [edi + Output.prefix + ebx - 1], 0
        jne     .measure
        dec     ebx
        mov     eax, [edi + Output.width]
        sub     eax, ebx
        sub     eax, ecx
        mov     [edi + Output.padding], eax

        test    byte [edi + Output.flags], FLAG_LEFT | FLAG_ZERO
        jnz     .prefix
        call    __end_field
.prefix:
        lea     edx, [edi + Output.prefix]
        mov     ecx, ebx
        call    __put_bytes
        test    byte [edi + Output.flags], FLAG_LEFT
        jnz     .done
        mov     al, '0'
        call    pad
.done:  popad
        ret

; Puts the padding that is still owed.
__end_field:
        pushad
        mov     al, ' '
        call    pad
        popad
        ret

pad:    xor     ecx, ecx
        xchg    ecx, [edi + Output.padding]
        jmp     __put_many

section .rodata
conversions:
        dd 'd', put_signed,      'i', put_signed,      'u', put_unsigned
        dd 's', put_string,      'c', put_single,      '%', __put_character
        dd 'x', put_hex,         'X', put_capital_hex, 'o', put_octal
        dd 'b', put_binary,      'p', put_pointer,     'n', store_count
        dd 'f', __format_float,  'e', __format_float,  'g', __format_float
        dd 'F', __format_float,  'E', __format_float,  'G', __format_float
        dd 'a', __format_float,  'A', __format_float,  0,   put_unknown

flag_characters: db "-+ #0'"            ; in the order of their bits; ' asks for grouping, and C has none
FLAG_COUNT equ $ - flag_characters

small_digits:   db "0123456789abcdef"
capital_digits: db "0123456789ABCDEF"
null_text:      db "(null)", 0
nil_text:       db "(nil)"
