; The state in which a program starts, and what a call keeps. It is run with two arguments and one variable.
%include "check.inc"

; Prints the strings of the list at EBP, and leaves EBP after its end.
printList:
    mov     edi, [ebp]
    add     ebp, 4
    test    edi, edi
    jz      .done
    SHOW    edi, 0
    jmp     printList
.done:
    ret

_start:
    pushfd
    or      eax, ebx
    or      eax, ecx
    or      eax, edx
    or      eax, esi
    or      eax, edi
    or      eax, ebp
    SHOW    "all registers together", eax
    pop     eax
    SHOW    "eflags", eax
    mov     eax, cs
    and     eax, 3
    SHOW    "ring", eax
    fnstcw  [status]
    SHOW    "x87 control word", [status]
    mov     ebp, esp
    SHOW    "argc", [ebp]
    add     ebp, 8
    call    printList
    call    printList
.auxiliary:
    add     ebp, 8
    cmp     dword [ebp - 8], 6
    jne     .auxiliary
    SHOW    "AT_PAGESZ", [ebp - 4]

    mov     ebx, 1
    mov     ecx, 2
    mov     edx, 3
    mov     esi, 4
    mov     edi, 5
    mov     ebp, 6
    mov     eax, NR_getpid
    push    0EC7h                       ; DF, OF and more
    popfd
    int     80h
    pushfd
    cld
    pop     eax
    SHOW    "eflags after a call", eax
    SHOW    "ebx", ebx
    SHOW    "ecx", ecx
    SHOW    "edx", edx
    SHOW    "esi", esi
    SHOW    "edi", edi
    SHOW    "ebp", ebp

    %define NR_break 17
    %define NR_idle 112
    %define NR_unused 222
    %define NR_large 100000
    %define NR_negative -1
    TRY     break
    TRY     idle
    TRY     unused
    TRY     large
    TRY     negative
    CALL_KERNEL exit, 0x1234
