; A system call in C: handler.c adds number 101 to the kernel, and this program calls it.
;
; Try this:
;   1. Put a breakpoint in count_character in handler.c, and start "A system call in C" from Run and Debug.
;   2. Call Stack runs from C through SystemCall_ASM to the `int 80h` below. Click each row.
;   3. Watch `*counts`, or give the breakpoint the condition `counts->digits == 2`.

NR_count    equ     101

section .data
text:       db      "int 80h, since 2003", 0
report:     db      '"%s" has %d letters, %d digits and %d other characters', 10, 0
failure:    db      "call 101 failed with %d", 10, 0

section .bss
letters:    resd    1               ; these three are handler.c's struct counts
digits:     resd    1
others:     resd    1

section .text
global main
extern printf

main:
    push    ebx
    mov     eax, NR_count           ; count(
    mov     ebx, text               ;     the address of the text,
    mov     ecx, letters            ;     where to put the counts)
    int     80h
    pop     ebx
    test    eax, eax
    js      .failed

    push    dword [others]
    push    dword [digits]
    push    dword [letters]
    push    text
    push    report
    call    printf
    add     esp, 20
    xor     eax, eax
    ret

.failed:
    push    eax
    push    failure
    call    printf
    add     esp, 8
    mov     eax, 1
    ret
