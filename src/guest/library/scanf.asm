; The scanf family. ESI walks the format, and EDI points at the Scan.

%include "library.inc"

global scanf, fscanf, sscanf, __isoc99_scanf, __isoc99_fscanf, __isoc99_sscanf
global __isoc23_scanf, __isoc23_fscanf, __isoc23_sscanf
extern stdin, strlen, __read_count, __read_size, __store_integer, __limit_integer
extern __peek_field, __take_field, __skip_space, __is_space, __scan_integer, __scan_float

struc Scan
    .field      resb Field_size
    .argument   resd 1                  ; the address of the next pointer to store through
    .stored     resd 1                  ; the result
    .target     resd 1                  ; of this conversion; 0 after a *
    .width      resd 1                  ; 0 if none is given
    .size       resd 1
    .modifier   resd 1                  ; the letter before the conversion's
    .set        resb 32                 ; one bit for each character that the conversion takes
endstruc

; int scanf(const char *format, ...). glibc's headers call it by the other names.
__isoc99_scanf:
__isoc23_scanf:
scanf:  mov     eax, [stdin]
        lea     edx, [STACKED(1)]
        jmp     scan

; int fscanf(FILE *stream, const char *format, ...)
__isoc99_fscanf:
__isoc23_fscanf:
fscanf: mov     eax, [STACKED(1)]
        lea     edx, [STACKED(2)]
        jmp     scan

; int sscanf(const char *text, const char *format, ...)
__isoc99_sscanf:
__isoc23_sscanf:
sscanf: BEGIN Stream_size
        push    dword [ARGUMENT(1)]
        call    strlen
        pop     edx
        add     eax, edx                ; a stream that has the text as its buffer, and nothing after it
        mov     [esp + Stream.next], edx
        mov     [esp + Stream.end], eax
        mov     byte [esp + Stream.at_end], 1
        mov     eax, esp
        lea     edx, [ARGUMENT(2)]
        call    scan
        RETURN

; EAX is the stream. EDX points at the format's place on the stack, where the pointers follow it.
scan:   BEGIN Scan_size
        mov     edi, esp
        mov     [edi + Field.stream], eax
        mov     dword [edi + Field.taken], 0
        mov     dword [edi + Scan.stored], 0
        mov     esi, [edx]
        add     edx, 4
        mov     [edi + Scan.argument], edx

.next:  mov     dword [edi + Field.room], -1
        lodsb
        test    al, al
        jz      .done
        call    __is_space
        je      .space
        cmp     al, '%'
        jne     .literal
        cmp     byte [esi], '%'
        jne     .conversion
        inc     esi
        call    __skip_space
.literal:
        call    __peek_field
        cmp     eax, EOF
        je      .input_ended
        cmp     al, [esi - 1]
        jne     .done
        call    __take_field
        jmp     .next
.space: call    __skip_space
        jmp     .next

.conversion:
        call    read_options
        lodsb
        cmp     al, 'n'
        je      .count
        mov     ebx, conversions
.find:  cmp     byte [ebx], 0
        je      .done
        cmp     al, [ebx]
        lea     ebx, [ebx + 12]
        jne     .find

        cmp     al, 'c'                 ; all others skip white space first
        je      .look
        cmp     al, '['
        je      .look
        call    __skip_space
.look:  call    __peek_field
        cmp     eax, EOF
        je      .input_ended
        mov     eax, [edi + Scan.width]
        test    eax, eax
        jz      .convert
        mov     [edi + Field.room], eax
.convert:
        mov     eax, [ebx - 8]
        mov     ebx, [ebx - 4]
        call    eax                     ; sets ZF if the input does not match
        jz      .done
        cmp     dword [edi + Scan.target], 0
        je      .next
        inc     dword [edi + Scan.stored]
        jmp     .next

.count: mov     eax, [edi + Field.taken]
        cdq
        call    store
        jmp     .next

.input_ended:
        cmp     dword [edi + Scan.stored], 0
        jne     .done
        mov     dword [edi + Scan.stored], EOF
.done:  mov     eax, [edi + Scan.stored]
        RETURN

read_options:
        xor     ecx, ecx
        cmp     byte [esi], '*'
        je      .discard
        mov     ecx, [edi + Scan.argument]
        mov     ecx, [ecx]
        add     dword [edi + Scan.argument], 4
        jmp     .width
.discard:
        inc     esi
.width: mov     [edi + Scan.target], ecx
        call    __read_count
        mov     [edi + Scan.width], eax
        call    __read_size
        mov     [edi + Scan.size], eax
        mov     al, [esi - 1]
        mov     [edi + Scan.modifier], al
        ret

; Stores the integer in EDX:EAX at the target.
store:  mov     ebx, [edi + Scan.target]
        mov     ecx, [edi + Scan.size]
        test    ebx, ebx
        jnz     __store_integer
        ret

; These two read an integer in base EBX.
scan_signed:
        push    1
        jmp     scan_unsigned.read
scan_unsigned:
        push    0
.read:  call    __scan_integer
        pop     ebx
        cmp     dword [edi + Field.number_end], 0
        je      .done
        mov     ch, bl
        mov     cl, [edi + Scan.size]
        call    __limit_integer
        call    store
        or      eax, 1
.done:  ret

scan_float:
        call    __scan_float
        mov     ebx, [edi + Scan.target]
        cmp     dword [edi + Field.number_end], 0
        je      .discard
        test    ebx, ebx
        jz      .discard
        cmp     dword [edi + Scan.size], 8
        je      .long_double
        cmp     byte [edi + Scan.modifier], 'l'
        je      .double
        fstp    dword [ebx]
        jmp     .done
.double:
        fstp    qword [ebx]
        jmp     .done
.long_double:
        fstp    tword [ebx]
        jmp     .done
.discard:
        fstp    st0
.done:  cmp     dword [edi + Field.number_end], 0
        ret

; %c takes any characters, one unless there is a width, and adds no zero byte.
scan_characters:
        cmp     dword [edi + Scan.width], 0
        jne     .read
        mov     dword [edi + Field.room], 1
.read:  mov     eax, -1
        call    fill_set
        jmp     take_set

; %s takes all but white space.
scan_word:
        mov     eax, -1
        call    fill_set
        and     dword [edi + Scan.set], ~(11111b << 9)
        btr     dword [edi + Scan.set + 4], 0
        jmp     take_string

; %[...] takes those that are listed, or with ^ those that are not. A ] that comes first is one of them.
scan_listed:
        xor     eax, eax
        cmp     byte [esi], '^'
        jne     .fill
        inc     esi
        dec     eax
.fill:  call    fill_set
        mov     ebx, eax
.item:  movzx   ecx, byte [esi]         ; the item is the range from ECX to EDX
        test    ecx, ecx
        jz      .done
        inc     esi
        mov     edx, ecx
        cmp     byte [esi], '-'
        jne     .mark
        movzx   eax, byte [esi + 1]
        cmp     al, ']'
        je      .mark
        cmp     eax, ecx
        jb      .mark
        mov     edx, eax
        add     esi, 2
.mark:  bts     [edi + Scan.set], ecx
        test    ebx, ebx
        jz      .marked
        btr     [edi + Scan.set], ecx
.marked:
        inc     ecx
        cmp     ecx, edx
        jbe     .mark
        cmp     byte [esi], ']'
        jne     .item
        inc     esi
        jmp     take_string
.done:  ret

; Fills the set with the dword in EAX.
fill_set:
        mov     ecx, 8
.next:  mov     [edi + Scan.set + 4 * ecx - 4], eax
        loop    .next
        ret

take_string:
        call    take_set
        jz      .done
        test    ebx, ebx
        jz      .ended
        mov     byte [ebx + ecx], 0
.ended: test    ecx, ecx
.done:  ret

; Copies characters to the target while they are in the set. EBX is the target, and ECX their number.
take_set:
        mov     ebx, [edi + Scan.target]
        xor     ecx, ecx
.next:  call    __peek_field
        cmp     eax, EOF
        je      .done
        bt      [edi + Scan.set], eax
        jnc     .done
        call    __take_field
        inc     ecx
        test    ebx, ebx
        jz      .next
        mov     [ebx + ecx - 1], al
        jmp     .next
.done:  test    ecx, ecx
        ret

section .rodata
conversions:                            ; the letter, its routine, and the base
        dd 'd', scan_signed, 10,    'i', scan_signed, 0,    'u', scan_unsigned, 10
        dd 'x', scan_unsigned, 16,  'X', scan_unsigned, 16, 'p', scan_unsigned, 16
        dd 'o', scan_unsigned, 8,   's', scan_word, 0,      'c', scan_characters, 0
        dd 'f', scan_float, 0,      'e', scan_float, 0,     'g', scan_float, 0
        dd 'F', scan_float, 0,      'E', scan_float, 0,     'G', scan_float, 0
        dd '[', scan_listed, 0,     0
