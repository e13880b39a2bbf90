; A module: code that is linked into the kernel, and runs in ring 0. "modules" in launch.json names it.

%include "kernel.inc"               ; SetSystemCall_ASM, CopyFromUser and the kernel's other services
%include "calls.inc"

global module_init

NR_upcase   equ     100
MAX_LENGTH  equ     256

section .text

; The kernel calls this once, before the program starts.
module_init:
    push    SYS_upcase
    push    NR_upcase
    call    SetSystemCall_ASM
    add     esp, 8
    ret

; int upcase(char *text, unsigned length)
; Turns the program's text to capitals. Gives 0, -EINVAL or -EFAULT.
;
; The arguments are the program's saved EBX and ECX, which it will get back: read them, never write them.
SYS_upcase:
    push    ebp
    mov     ebp, esp
    mov     eax, -EINVAL
    cmp     dword [ebp + 12], MAX_LENGTH
    ja      .done

    ; Ring 0 can reach all memory, so a handler never follows a program's pointer itself.
    push    dword [ebp + 12]        ; length
    push    dword [ebp + 8]         ; text
    push    copy
    call    CopyFromUser
    add     esp, 12
    test    eax, eax
    js      .done

    mov     ecx, [ebp + 12]
.next:
    dec     ecx
    js      .giveBack
    cmp     byte [copy + ecx], 'a'
    jb      .next
    cmp     byte [copy + ecx], 'z'
    ja      .next
    sub     byte [copy + ecx], 'a' - 'A'
    jmp     .next

.giveBack:
    push    dword [ebp + 12]
    push    copy
    push    dword [ebp + 8]
    call    CopyToUser
    add     esp, 12
.done:
    pop     ebp
    ret                             ; the gate passes EAX on to the program

section .bss
copy:       resb    MAX_LENGTH
