; A Multiboot kernel in one file, with a screen, a keyboard and three system calls.
; It runs the program at the end of this file in ring 3, or the ELF file that is its first module.

%ifndef VIRTUAL_BASE
%define VIRTUAL_BASE 0                  ; 0xC0000000 for a higher-half link
%endif

KERNEL_CODE     equ 0x08
KERNEL_DATA     equ 0x10
USER_CODE       equ 0x18 | 3
USER_DATA       equ 0x20 | 3
TASK            equ 0x28

OPEN_4_MIB      equ 0x87                ; large, user, writable, present
PROGRAM_PAGE    equ 0x08000000          ; where ld puts programs
PROGRAM_FRAME   equ 0x00800000
PROGRAM_STACK   equ PROGRAM_PAGE + 0x400000

SCREEN          equ VIRTUAL_BASE + 0xB8000
COLUMNS         equ 80
ROWS            equ 25
COM1            equ 0x3F8
KEYBOARD_VECTOR equ 0x21
NEWLINE         equ 10

%macro SEND 2                           ; port, byte
        mov     al, %2
        out     %1, al
%endmacro

%macro GATE 3                           ; vector, handler, type and DPL
        mov     eax, %2
        mov     [idt + 8 * %1], ax
        mov     dword [idt + 8 * %1 + 2], KERNEL_CODE | %3 << 24
        shr     eax, 16
        mov     [idt + 8 * %1 + 6], ax
%endmacro

section .multiboot align=4
        dd      0x1BADB002, 0, -0x1BADB002

section .text
global _start
_start:
        ; Paging is off, so addresses are physical until the jump.
        mov     eax, directory - VIRTUAL_BASE
        mov     dword [eax], OPEN_4_MIB
        mov     dword [eax + 4 * (VIRTUAL_BASE >> 22)], OPEN_4_MIB
        mov     dword [eax + 4 * (PROGRAM_PAGE >> 22)], PROGRAM_FRAME | OPEN_4_MIB
        mov     cr3, eax
        mov     eax, 0x10               ; PSE
        mov     cr4, eax
        mov     eax, cr0
        or      eax, 0x80000000         ; PG
        mov     cr0, eax
        lgdt    [gdt_pointer]
        jmp     KERNEL_CODE:main

main:
        ; The user's flat data segment serves both rings, so no handler has to load DS or ES.
        mov     eax, USER_DATA
        mov     ds, eax
        mov     es, eax
        mov     eax, KERNEL_DATA
        mov     ss, eax
        mov     esp, stack_top
        call    set_up_task
        call    set_up_interrupts
        call    clear_screen
        call    load_program
        push    USER_DATA
        push    PROGRAM_STACK
        push    0x202                   ; IF
        push    USER_CODE
        push    eax
        iret

set_up_task:
        mov     eax, tss
        mov     [gdt + TASK + 2], ax
        shr     eax, 16
        mov     [gdt + TASK + 4], al
        mov     [gdt + TASK + 7], ah
        mov     eax, TASK
        ltr     ax
        ret

set_up_interrupts:
        GATE    13, on_fault, 0x8E
        GATE    14, on_fault, 0x8E
        GATE    KEYBOARD_VECTOR, on_key, 0x8E
        GATE    0x80, on_system_call, 0xEF
        lidt    [idt_pointer]
        ; Move the PIC's vectors clear of the exceptions, and let only the keyboard through.
        SEND    0x20, 0x11
        SEND    0x21, 0x20
        SEND    0x21, 4
        SEND    0x21, 1
        SEND    0x21, 0xFD
        ret

; Takes the boot information in EBX, and gives the entry point in EAX.
load_program:
        mov     eax, greeter
        cmp     dword [ebx + 20], 0     ; mods_count
        je      .done
        mov     ebx, [ebx + 24]         ; mods_addr
        mov     ebx, [ebx]              ; mod_start
        mov     edx, [ebx + 28]         ; e_phoff
        movzx   eax, word [ebx + 44]    ; e_phnum
.segment:
        mov     esi, [ebx + edx + 4]    ; p_offset
        add     esi, ebx
        mov     edi, [ebx + edx + 8]    ; p_vaddr
        mov     ecx, [ebx + edx + 16]   ; p_filesz
        rep movsb
        add     edx, 32
        dec     eax
        jnz     .segment
        mov     eax, [ebx + 24]         ; e_entry
.done:  ret

on_system_call:
        cmp     eax, SYSTEM_CALLS
        jae     .unknown
        call    [sys_call_table + 4 * eax]
        iret
.unknown:
        call    sys_unknown
        iret

sys_unknown:
        mov     eax, -38
        ret

; exit(EBX status)
sys_exit:
        mov     eax, ebx
        out     0xF4, al
        cli
        hlt

; read(ECX buffer) waits for one key.
sys_read:
        cli
        mov     eax, [keys_read]
        cmp     eax, [keys_typed]
        jne     .take
        sti                             ; takes effect after the hlt has begun, so no key is missed
        hlt
        jmp     sys_read
.take:  movzx   eax, al
        mov     al, [keys + eax]
        mov     [ecx], al
        inc     byte [keys_read]
        mov     eax, 1
        ret

; write(ECX buffer, EDX count)
sys_write:
        push    esi
        xor     esi, esi
.next:  cmp     esi, edx
        je      .done
        mov     al, [ecx + esi]
        call    put_character
        inc     esi
        jmp     .next
.done:  mov     eax, edx
        pop     esi
        ret

on_key:
        pusha
        xor     eax, eax
        in      al, 0x60
        cmp     eax, KEYS               ; a release has its top bit set
        jae     .done
        mov     al, [characters + eax]
        test    al, al
        jz      .done
        mov     ebx, [keys_typed]
        mov     [keys + ebx], al
        inc     byte [keys_typed]
.done:  SEND    0x20, 0x20              ; end of interrupt
        popa
        iret

on_fault:
        mov     ecx, fault_text
        mov     edx, FAULT_LENGTH
        call    sys_write
        mov     ebx, 1
        jmp     sys_exit

clear_screen:
        mov     edi, SCREEN
        mov     ecx, COLUMNS * ROWS
        mov     ax, 0x1F00 | ' '        ; white on blue
        rep stosw
        ret

; Shows AL on the screen, and sends it to COM1.
put_character:
        pusha
        mov     dx, COM1
        out     dx, al
        mov     ebx, [cursor]
        cmp     al, NEWLINE
        je      .newline
        mov     [SCREEN + 2 * ebx], al
        inc     ebx
        jmp     .move
.newline:
        lea     eax, [ebx + COLUMNS]
        mov     cl, COLUMNS
        div     cl
        mul     cl
        mov     ebx, eax
.move:  cmp     ebx, COLUMNS * ROWS
        jb      .show
        call    clear_screen
        xor     ebx, ebx
.show:  mov     [cursor], ebx
        mov     dx, 0x3D4               ; registers 14 and 15 of the CRT controller hold the cursor
        mov     al, 14
        mov     ah, bh
        out     dx, ax
        mov     al, 15
        mov     ah, bl
        out     dx, ax
        popa
        ret

; The program. It echoes a line, and ends at Enter. The key 0 makes it fault.
greeter:
        mov     ebx, 1                  ; as on Linux; this kernel has only one stream
        mov     ecx, prompt
        mov     edx, PROMPT_LENGTH
        mov     eax, 4
        int     0x80
.key:   xor     ebx, ebx
        mov     ecx, letter
        mov     edx, 1
        mov     eax, 3
        int     0x80
        cmp     byte [letter], '0'
        jne     .echo
        cli                             ; not allowed in ring 3
.echo:  mov     ebx, 1
        mov     eax, 4
        int     0x80
        cmp     byte [letter], NEWLINE
        jne     .key
        xor     ebx, ebx
        mov     eax, 1
        int     0x80

section .data
sys_call_table: dd sys_unknown, sys_exit, sys_unknown, sys_read, sys_write
SYSTEM_CALLS    equ ($ - sys_call_table) / 4

gdt:            dq 0
                dq 0x00CF9A000000FFFF, 0x00CF92000000FFFF       ; ring 0: code, data
                dq 0x00CFFA000000FFFF, 0x00CFF2000000FFFF       ; ring 3
                dq 0x0000890000000067                           ; the TSS
gdt_pointer:    dw $ - gdt - 1
                dd gdt
idt_pointer:    dw 8 * 256 - 1
                dd idt
tss:            dd 0, stack_top, KERNEL_DATA
                times 0x66 - ($ - tss) db 0
                dw 0x68                                         ; no I/O bitmap

; By scancode, on a US keyboard.
characters:     db 0, 0, '1234567890-=', 0, 0, 'qwertyuiop[]', NEWLINE, 0, "asdfghjkl;'`", 0
                db '\zxcvbnm,./', 0, 0, 0, ' '
KEYS            equ $ - characters

prompt:         db 'Hello from ring 3. Type a line: '
PROMPT_LENGTH   equ $ - prompt
fault_text:     db NEWLINE, 'The program faulted.', NEWLINE
FAULT_LENGTH    equ $ - fault_text

section .bss align=4096
directory:      resd 1024
idt:            resq 256
keys:           resb 256
keys_typed:     resd 1
keys_read:      resd 1
cursor:         resd 1
letter:         resb 1
                alignb 16
                resb 4096
stack_top:
