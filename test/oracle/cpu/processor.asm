; A 64-bit Linux program that runs x87 cases on the host's processor. It reads each record from standard
; input, and writes it back with the results.

struc Record
.code:          resb 16                 ; ends in ret
.eflags:        resd 1
.eax:           resd 1
.window:        resb 108
.operand:       resb 12
endstruc

%macro TRANSFER 1                       ; 0 is both read and standard input; 1 is write and standard output
        mov     eax, %1
        mov     edi, %1
        mov     esi, record
        mov     edx, Record_size
        syscall
%endmacro

        bits    64
        global  _start
        section .patched progbits alloc exec write
_start: TRANSFER 0
        test    eax, eax
        jz      .end
        mov     esi, record + Record.window
        mov     ebx, record + Record.operand
        mov     eax, [record + Record.eflags]
        push    rax
        popf
        mov     eax, 0
        call    record + Record.code
        mov     [record + Record.eax], eax
        pushf
        pop     rax
        and     eax, 0x8D7
        mov     [record + Record.eflags], eax
        TRANSFER 1
        jmp     _start
.end:   mov     eax, 60                 ; exit
        xor     edi, edi
        syscall

record: times Record_size db 0
