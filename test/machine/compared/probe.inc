; What probes are written in. A probe begins in ring 0, with flat segments. These macros change only EAX.

%include "layout.inc"

; Access bytes, all present. Add DPL(n).
READ_ONLY       equ 0x90
WRITABLE        equ 0x92
EXPAND_DOWN     equ 0x96
EXECUTE_ONLY    equ 0x98
READABLE        equ 0x9A
CALL_GATE       equ 0x8C
INTERRUPT_GATE  equ 0x8E
TRAP_GATE       equ 0x8F
%define DPL(ring) ((ring) << 5)

; Flags nibbles.
NARROW          equ 0
WIDE            equ 4
PAGES           equ 0xC

CR0_MP          equ 1 << 1
CR0_EM          equ 1 << 2
CR0_TS          equ 1 << 3
CR0_WP          equ 1 << 16
CR0_AM          equ 1 << 18
TF              equ 1 << 8
AC              equ 1 << 18

%macro DESCRIBE 5                       ; address, base, limit field, access byte, flags nibble
        mov     dword [%1], DESCRIPTOR_LOW(%2, %3)
        mov     dword [%1 + 4], DESCRIPTOR_HIGH(%2, %3, %4, %5)
%endmacro

%macro GATE 4-5 0                       ; address, selector, offset, access byte, parameters
        mov     eax, %3
        mov     [%1], ax
        shr     eax, 16
        mov     [%1 + 6], ax
        mov     word [%1 + 2], %2
        mov     word [%1 + 4], (%4) << 8 | %5
%endmacro

%macro ABSENT 1                         ; the address of a descriptor
        and     byte [%1 + 5], 0x7F
%endmacro

%macro LOAD 2                           ; segment or control register, value
        mov     eax, %2
        mov     %1, eax
%endmacro

%macro SET 2                            ; control register, bits
        mov     eax, %1
        or      eax, %2
        mov     %1, eax
%endmacro

%macro FLAGS 1
        push    %1
        popf
%endmacro

%macro MSR 2                            ; number, value; changes ECX and EDX too
        mov     ecx, %1
        mov     eax, %2
        xor     edx, edx
        wrmsr
%endmacro

%macro RING 1-2 0                       ; a number or a register; EFLAGS
        mov     eax, %1
        imul    eax, CODE(1) - CODE(0)
        add     eax, STACK(0)
        push    eax
        push    STACK_TOP(3)
        push    %2
        sub     eax, STACK(0) - CODE(0)
        push    eax
        push    %%there
        iret
%%there:
%endmacro

; Ends the probe with the top of the stack in the registers, where it is compared.
%macro SHOW_STACK 0
        mov     eax, [esp]
        mov     ecx, [esp + 4]
        mov     edx, [esp + 8]
        mov     ebx, [esp + 12]
        mov     ebp, [esp + 16]
        mov     esi, [esp + 20]
        int     DONE
%endmacro

%macro SEND 2-*                         ; port, bytes; changes EDX too
        mov     edx, %1
%rep %0 - 1
%rotate 1
        mov     al, %1
        out     dx, al
%endrep
%endmacro

; Stores the wanted bits of a port's next byte at EDI, where they are compared.
%macro TAKE 1-2 0xFF
        mov     edx, %1
        in      al, dx
        and     al, %2
        stosb
%endmacro

; Waits until some of these bits of a port are set.
%macro AWAIT 2
        mov     edx, %1
%%poll: in      al, dx
        test    al, %2
        jz      %%poll
%endmacro
