; Children make calls with random numbers and arguments, and run random bytes. SEED and ROUNDS are defined.
%include "check.inc"

CALLS_PER_CHILD equ 60

section .data
state:  dd SEED
path1:  db "a", 0
path2:  db "a/b", 0
path3:  db "../c", 0
values: dd 0, 0, 1, 2, 3, 3, 4, 5, -1, 64, 4096, 0x7FFFFFFF, 0x80000000, 0xC0000000, 0xC0100000, 0xBFFFFFFE
        dd 0xEFFFFFFC, path1, path1, path2, path3, scratch, scratch, scratch + 2, scratch + 4090, _start
        dd O_RDWR | O_CREAT, 755q, TCGETS, MAP_PRIVATE | MAP_ANONYMOUS, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED
        dd 0x20000000

section .bss
alignb PAGE
scratch: resb PAGE

section .text

random:
    imul    eax, [state], 1103515245
    add     eax, 12345
    mov     [state], eax
    ror     eax, 16
    ret

; Mostly a value that means something to some call.
randomArgument:
    call    random
    test    ah, 15
    jz      .done
    and     eax, 31
    mov     eax, [values + eax * 4]
.done:
    ret

makeCalls:
    push    CALLS_PER_CHILD
.next:
    %assign offset 0
    %rep 6
        call    randomArgument
        mov     [scratch + offset], eax
        %assign offset offset + 4
    %endrep
    call    randomArgument
    mov     ebx, eax
    call    randomArgument
    mov     ecx, eax
    call    randomArgument
    mov     edx, eax
    call    randomArgument
    mov     esi, eax
.number:
    call    random
    test    ah, 7
    movzx   eax, al
    jz      .chosen
    cmp     eax, 128
    jae     .number
    bt      [implemented], eax
    jnc     .number
.chosen:
    cmp     eax, NR_kill                ; the process that watches must stay
    jne     .call
    or      ebx, 2
    cmp     ebx, -1
    je      .next
.call:
    int     80h
    dec     dword [esp]
    jnz     .next

    mov     edi, scratch
.bytes:
    call    random
    stosd
    cmp     edi, scratch + 64
    jb      .bytes
    jmp     scratch

_start:
    mov     edi, ROUNDS
.round:
    call    random
    xor     [state], edi
    CHILD
        jmp     makeCalls
    END_CHILD
    ; Give it some turns, and then end whatever is left of it.
    %rep 3
        CALL_KERNEL waitpid, -1, 0, WNOHANG
    %endrep
    CALL_KERNEL kill, -1, SIGKILL
    CALL_KERNEL waitpid, -1, 0, 0
    dec     edi
    jnz     _start.round
    CALL_KERNEL exit, 77

section .data
implemented: dd IMPLEMENTED
