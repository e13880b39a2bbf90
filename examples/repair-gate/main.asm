; Repair a faulty gate: syscall.asm here has four faults, and this program meets each of them.
;
; Try this:
;   1. Press F5, and open Problems. The debugger has watched the gate at work, and names each fault at
;      the line that is responsible.
;   2. Tick the breakpoint for gate checks in the Breakpoints view, to stop at the moment that one is found.
;   3. Mend syscall.asm, a fault at a time, until all four lines say "ok" and Problems is empty.

%include "calls.inc"

; Prints a line that ends in "ok" if ZF is set, and else in "WRONG".
%macro REPORT 1
section .data
%%text:     db      %1, ": "
%%end:
section .text
    mov     ecx, %%text
    mov     edx, %%end - %%text
    call    report
%endmacro

section .data
good:       db      "ok", 10
GOOD_SIZE   equ     $ - good
bad:        db      "WRONG", 10
BAD_SIZE    equ     $ - bad
failures:   dd      0

section .text
global _start

_start:
    mov     eax, 500
    int     80h
    cmp     eax, -ENOSYS
    REPORT  "A number beyond the table gives -ENOSYS"

    mov     eax, 17
    int     80h
    cmp     eax, -ENOSYS
    REPORT  "An empty slot gives -ENOSYS"

    mov     esi, 1111h
    mov     edi, 2222h
    mov     eax, NR_getpid
    int     80h
    cmp     esi, 1111h
    REPORT  "A call keeps the registers"

    ; A handler that runs with this flag set may copy backwards. getpid copies nothing,
    ; so only the debugger can tell that the gate lets the flag through: look in Problems.
    std
    mov     eax, NR_getpid
    int     80h
    cld
    cmp     eax, 1
    REPORT  "A call works with the direction flag set"

    mov     eax, NR_exit
    mov     ebx, [failures]
    int     80h

; Prints EDX bytes at ECX, and then the verdict that ZF gives.
report:
    pushfd
    call    print
    mov     ecx, good
    mov     edx, GOOD_SIZE
    popfd
    jz      print
    inc     dword [failures]
    mov     ecx, bad
    mov     edx, BAD_SIZE
print:
    mov     eax, NR_write
    mov     ebx, 1
    int     80h
    ret
