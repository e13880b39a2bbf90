; Reading input: asks for your name, and greets you.
;
; Try this:
;   1. Press F5, and type a name in the terminal.
;   2. Run it again with a breakpoint on `test eax, eax`. EAX holds the number of bytes read, and `name`
;      under Variables holds the bytes, with the line feed that Enter added.
;   3. Run it once more and press Ctrl+D in place of a name. The input has ended, so read gives 0.

%include "calls.inc"                ; NR_read and the other numbers

section .data
question:       db      "What is your name? "
QUESTION_SIZE   equ     $ - question
greeting:       db      "Hello, "
GREETING_SIZE   equ     $ - greeting

section .bss
NAME_ROOM       equ     64
name:           resb    NAME_ROOM

section .text
global _start

_start:
    mov     ecx, question
    mov     edx, QUESTION_SIZE
    call    print

    mov     eax, NR_read            ; read(
    mov     ebx, 0                  ;     standard input,
    mov     ecx, name               ;     where to put the bytes,
    mov     edx, NAME_ROOM          ;     how many at most)
    int     80h
    test    eax, eax
    jle     .noName                 ; 0 is the end of the input, and an error is negative
    mov     esi, eax                ; a system call changes no register but EAX

    mov     ecx, greeting
    mov     edx, GREETING_SIZE
    call    print
    mov     ecx, name
    mov     edx, esi
    call    print

    mov     ebx, 0
    jmp     .exit
.noName:
    mov     ebx, 1
.exit:
    mov     eax, NR_exit
    int     80h

; Writes EDX bytes at ECX to standard output.
print:
    mov     eax, NR_write
    mov     ebx, 1
    int     80h
    ret
