; Numbers from strings.

%include "library.inc"
%include "calls.inc"

global atoi, atol, atoll, atof, strtol, strtoul, strtoll, strtoull, strtod, __limit_integer
global __isoc23_strtol, __isoc23_strtoul, __isoc23_strtoll, __isoc23_strtoull
extern errno, __scan_integer, __scan_float

%define TEXT    ARGUMENT(1)
%define END_OUT ARGUMENT(2)             ; where to store the address after the number, or 0
%define BASE    ARGUMENT(3)

; The body of a function that passes its argument to %1, with no end pointer and base 10.
%macro IN_DECIMAL 1
        push    10
        push    0
        push    dword [esp + 12]
        call    %1
        add     esp, 12
        ret
%endmacro

; int atoi(const char *text)
atol:
atoi:   IN_DECIMAL strtol

; long long atoll(const char *text)
atoll:  IN_DECIMAL strtoll

; double atof(const char *text)
atof:   IN_DECIMAL strtod

; long strtol(const char *text, char **end, int base), and the same for three other types
__isoc23_strtol:
strtol: mov     cl, 4
        mov     ch, 1
        jmp     to_integer

__isoc23_strtoul:
strtoul:
        mov     cl, 4
        mov     ch, 0
        jmp     to_integer

__isoc23_strtoll:
strtoll:
        mov     cl, 8
        mov     ch, 1
        jmp     to_integer

__isoc23_strtoull:
strtoull:
        mov     cl, 8
        mov     ch, 0
to_integer:
        BEGIN Field_size + Stream_size
        mov     edi, esp
        push    ecx
        call    open_text
        mov     ebx, [BASE]
        cmp     ebx, 1
        je      .bad_base
        cmp     ebx, 36
        ja      .bad_base
        call    __scan_integer
        pop     ecx
        call    __limit_integer
        call    report_end
.done:  RETURN
.bad_base:
        mov     dword [errno], EINVAL
        xor     eax, eax
        cdq
        jmp     .done

; double strtod(const char *text, char **end)
strtod: BEGIN Field_size + Stream_size
        mov     edi, esp
        call    open_text
        call    __scan_float
        call    report_end
        fstp    qword [esp]             ; rounds it to a double
        fld     qword [esp]
        RETURN

; Makes the Field at EDI, and the Stream after it, read the text. Its zero byte will end any number.
open_text:
        lea     ebx, [edi + Field_size]
        mov     [edi + Field.stream], ebx
        mov     dword [edi + Field.room], -1
        mov     eax, [TEXT]
        mov     [ebx + Stream.next], eax
        mov     dword [ebx + Stream.end], -1
        ret

report_end:
        mov     ecx, [END_OUT]
        jecxz   .done
        mov     ebx, [edi + Field.number_end]
        test    ebx, ebx
        jnz     .store
        mov     ebx, [TEXT]
.store: mov     [ecx], ebx
.done:  ret

; Gives the magnitude in EDX:EAX the sign of the Field at EDI. If an integer of CL bytes (4 or 8), signed
; if CH is 1, cannot hold the result, it becomes the nearest that fits, and errno says so. Changes EBX and ECX.
__limit_integer:
        push    esi
        mov     esi, -1                 ; EBX:ESI becomes the largest magnitude
        xor     ebx, ebx
        cmp     cl, 8
        jb      .has_size
        dec     ebx
.has_size:
        test    ch, ch
        jz      .compare
        shr     ebx, 1
        rcr     esi, 1
        sub     esi, [edi + Field.negative]     ; one more below zero than above
        cmp     esi, 1
        adc     ebx, 0

.compare:
        cmp     dword [edi + Field.overflow], 0
        jne     .too_large
        cmp     edx, ebx
        jb      .sign
        ja      .too_large
        cmp     eax, esi
        jbe     .sign
.too_large:
        mov     dword [errno], ERANGE
        mov     eax, esi
        mov     edx, ebx
        test    ch, ch
        jz      .done
.sign:  cmp     dword [edi + Field.negative], 0
        je      .done
        neg     edx
        neg     eax
        sbb     edx, 0
.done:  pop     esi
        ret
