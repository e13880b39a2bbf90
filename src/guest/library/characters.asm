; Kinds of characters. The tables are laid out as glibc's headers expect, since their macros read them.

%include "library.inc"

global isupper, islower, isalpha, isdigit, isxdigit, isspace, isprint, isgraph, isblank, iscntrl, ispunct
global isalnum, toupper, tolower, __ctype_b_loc, __ctype_toupper_loc, __ctype_tolower_loc

BLANK   equ 1
CONTROL equ 2
PUNCT   equ 4
ALNUM   equ 8
UPPER   equ 100h
LOWER   equ 200h
ALPHA   equ 400h
DIGIT   equ 800h
XDIGIT  equ 1000h
SPACE   equ 2000h
PRINT   equ 4000h
GRAPH   equ 8000h

SIGN    equ PRINT | GRAPH | PUNCT
LETTER  equ PRINT | GRAPH | ALNUM | ALPHA

; int isalpha(int character), and its like
%macro TEST_KIND 1
        mov     eax, [STACKED(1)]
        movzx   eax, word [kinds + 2 * eax]
        and     eax, %1
        ret
%endmacro

isupper:  TEST_KIND UPPER
islower:  TEST_KIND LOWER
isalpha:  TEST_KIND ALPHA
isdigit:  TEST_KIND DIGIT
isxdigit: TEST_KIND XDIGIT
isspace:  TEST_KIND SPACE
isprint:  TEST_KIND PRINT
isgraph:  TEST_KIND GRAPH
isblank:  TEST_KIND BLANK
iscntrl:  TEST_KIND CONTROL
ispunct:  TEST_KIND PUNCT
isalnum:  TEST_KIND ALNUM

; int toupper(int character)
toupper:
        mov     edx, 'a'
        jmp     swap_case

; int tolower(int character)
tolower:
        mov     edx, 'A'
; Changes the case of the argument, if it is one of the 26 letters from EDX on.
swap_case:
        mov     eax, [STACKED(1)]
        mov     ecx, eax
        sub     ecx, edx
        cmp     ecx, 26
        jae     .done
        xor     eax, 'a' ^ 'A'
.done:  ret

; Each of these returns the address of a pointer to a table.
__ctype_b_loc:
        mov     eax, kinds_pointer
        ret

__ctype_toupper_loc:
        mov     edx, upper_case
        mov     ecx, toupper
        jmp     fill_table

__ctype_tolower_loc:
        mov     edx, lower_case
        mov     ecx, tolower
; EDX points at a pointer and the table after it, which the function at ECX fills on first use.
fill_table:
        BEGIN
        mov     edi, edx
        mov     esi, ecx
        cmp     dword [edi], 0
        jne     .done
        lea     eax, [edi + 4 + 4 * 128]
        mov     [edi], eax
        mov     ebx, -128
.next:  push    ebx
        call    esi
        add     esp, 4
        mov     [edi + 4 + 4 * 128 + 4 * ebx], eax
        inc     ebx
        cmp     ebx, 256
        jne     .next
.done:  mov     eax, edi
        RETURN

section .rodata
kinds_pointer:
        dd kinds
        times 128 dw 0                  ; negative chars, and EOF
kinds:  times 9   dw CONTROL
                  dw CONTROL | SPACE | BLANK            ; tab
        times 4   dw CONTROL | SPACE                    ; line feed to carriage return
        times 18  dw CONTROL
                  dw PRINT | SPACE | BLANK
        times 15  dw SIGN
        times 10  dw PRINT | GRAPH | ALNUM | DIGIT | XDIGIT
        times 7   dw SIGN
        times 6   dw LETTER | UPPER | XDIGIT
        times 20  dw LETTER | UPPER
        times 6   dw SIGN
        times 6   dw LETTER | LOWER | XDIGIT
        times 20  dw LETTER | LOWER
        times 4   dw SIGN
                  dw CONTROL
        times 128 dw 0

section .bss
upper_case: resd 1 + 384
lower_case: resd 1 + 384
