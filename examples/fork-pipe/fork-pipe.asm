; Two processes and a pipe: the child writes, and the parent prints what it reads.
;
; Try this:
;   1. Put a breakpoint on `jz child` and press F5. It stops twice: fork gives the parent the child's pid,
;      and the child 0. The status bar says which process you are in.
;   2. Stop in the child, and look at the parent in Call Stack: it sleeps in the kernel, inside its read.
;   3. Delete the parent's `call close`. Its read now waits for a writer that is the parent itself.

%include "calls.inc"                ; NR_fork and the other numbers

section .data
message:        db      "Hello from the child, through a pipe.", 10
MESSAGE_SIZE    equ     $ - message

section .bss
readingEnd:     resd    1           ; pipe fills in these two descriptors
writingEnd:     resd    1
status:         resd    1
BUFFER_SIZE     equ     16
buffer:         resb    BUFFER_SIZE

section .text
global _start

_start:
    mov     eax, NR_pipe
    mov     ebx, readingEnd
    int     80h

    mov     eax, NR_fork            ; one call, and two returns
    int     80h
    test    eax, eax
    jz      child

parent:
    mov     ebx, [writingEnd]       ; a pipe ends only when every writing end is closed
    call    close
.copy:
    mov     eax, NR_read
    mov     ebx, [readingEnd]
    mov     ecx, buffer
    mov     edx, BUFFER_SIZE
    int     80h
    test    eax, eax
    jle     .ended
    mov     edx, eax
    mov     eax, NR_write
    mov     ebx, 1
    int     80h
    jmp     .copy
.ended:
    mov     eax, NR_waitpid
    mov     ebx, -1                 ; any child
    mov     ecx, status
    mov     edx, 0
    int     80h

    mov     eax, NR_exit
    movzx   ebx, byte [status + 1]  ; pass on the child's exit status
    int     80h

child:
    mov     ebx, [readingEnd]
    call    close
    mov     eax, NR_write
    mov     ebx, [writingEnd]
    mov     ecx, message
    mov     edx, MESSAGE_SIZE
    int     80h

    mov     eax, NR_exit            ; this closes the writing end too
    mov     ebx, 0
    int     80h

; Closes the descriptor in EBX.
close:
    mov     eax, NR_close
    int     80h
    ret
