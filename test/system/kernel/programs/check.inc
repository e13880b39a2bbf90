; Macros for programs that print what each system call answers.

%include "calls.inc"

KERNEL_ADDRESS  equ 0xFFFFF000          ; out of a program's reach on Linux and on CSD
UNMAPPED        equ 0x00010000
PAGE            equ 4096

; Pushes a value, or the address of a string.
%macro PUSH_VALUE 1
    %ifstr %1
        [section .data]
        %%text: db %1, 0
        __?SECT?__
        push    %%text
    %else
        push    dword %1
    %endif
%endmacro

; Makes a call, given its name and arguments.
%macro CALL_KERNEL 1-5 0, 0, 0, 0
    PUSH_VALUE %2
    PUSH_VALUE %3
    PUSH_VALUE %4
    PUSH_VALUE %5
    pop     esi
    pop     edx
    pop     ecx
    pop     ebx
    mov     eax, NR_%1
    int     80h
%endmacro

; Prints a label and a number. Keeps every register.
%macro SHOW 2
    PUSH_VALUE %2
    PUSH_VALUE %1
    call    show
%endmacro

; Prints 1 if the flags meet a condition, else 0.
%macro SHOW_IF 2
    push    0
    set%+2  [esp]
    PUSH_VALUE %1
    call    show
%endmacro

; Makes a call, and prints it with its result.
%macro TRY 1+
    CALL_KERNEL %1
    %defstr %%call %1
    SHOW    %%call, eax
%endmacro

; Prints the first bytes of `buffer` on a line.
%macro SHOW_BUFFER 1
    CALL_KERNEL write, 1, buffer, %1
    CALL_KERNEL write, 1, newline, 1
%endmacro

; mmap(address, length, protection, flags, fd, offset), with the block on the stack.
%macro MAP 4-6 -1, 0
    %rep 6
        %rotate -1
        push    dword %1
    %endrep
    mov     ebx, esp
    mov     eax, NR_mmap
    int     80h
    add     esp, 24
%endmacro

; What lies between these two runs in a child, whose pid the parent finds in `child`.
%macro CHILD 0
    %push child
    CALL_KERNEL fork
    mov     [child], eax
    test    eax, eax
    jnz     %$parent
%endmacro

%macro END_CHILD 0
    CALL_KERNEL exit, 0
%$parent:
    %pop
%endmacro

; Waits for `child`, and prints its status without the bit that tells of a core dump.
%macro SHOW_STATUS 1-2 0
    CALL_KERNEL waitpid, [child], status, %2
    mov     eax, [status]
    cmp     al, 0FFh
    je      %%show
    and     al, 7Fh
%%show:
    SHOW    %1, eax
%endmacro

; Runs a few instructions in a child, and prints how it ended.
%macro FATE 2-*
    %define %%label %1
    CHILD
    %rep %0 - 1
        %rotate 1
        %1
    %endrep
    END_CHILD
    SHOW_STATUS %%label
%endmacro

section .data
newline:    db 10

section .bss
child:      resd 1
status:     resd 1
ends:       resd 2
buffer:     resb 512
line:       resb 512

section .text
global _start

; show(label, number) drops its arguments itself.
show:
    pushad
    mov     esi, [esp + 36]
    mov     edi, line
.label:
    lodsb
    stosb
    test    al, al
    jnz     .label
    mov     dword [edi - 1], " = -"
    add     edi, 2
    mov     eax, [esp + 40]
    test    eax, eax
    jns     .unsigned
    neg     eax
    inc     edi
.unsigned:
    push    10 - '0'
    mov     ecx, 10
.divide:
    xor     edx, edx
    div     ecx
    push    edx
    test    eax, eax
    jnz     .divide
.digit:
    pop     eax
    add     al, '0'
    stosb
    cmp     al, 10
    jne     .digit
    sub     edi, line
    CALL_KERNEL write, 1, line, edi
    popad
    ret     8
