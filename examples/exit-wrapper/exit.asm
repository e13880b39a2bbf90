; The exit() wrapper: how an API function becomes a system call.
;
; A C program never says `int 80h`. It calls a function, whose whole job is to move the arguments from the
; stack to the registers that the gate expects.
;
; Try this:
;   1. Put a breakpoint on `call exit`, press F5, and go on with F11.
;   2. Follow the 42 in the Gate view: from the user stack to EBX, and through SAVE_ALL to the kernel stack,
;      where SYS_exit finds it as an ordinary argument.
;   3. Delete the two wrappers below, add `extern write, exit`, and run it again. The library has the same.

section .data
message:    db      "Leaving with status 42.", 10
LENGTH      equ     $ - message

section .text
global _start

_start:
    push    LENGTH                  ; write(1, message, LENGTH): the last argument is pushed first...
    push    message
    push    1
    call    write
    add     esp, 12                 ; ...and the caller takes them off again

    push    42                      ; exit(42)
    call    exit

; int write(int fd, const void *buffer, unsigned count)
write:
    push    ebx                     ; a C function must keep EBX for its caller
    mov     ebx, [esp + 8]          ; fd
    mov     ecx, [esp + 12]         ; buffer
    mov     edx, [esp + 16]         ; count
    mov     eax, 4
    int     80h
    pop     ebx
    ret                             ; the result is in EAX, where C looks for it

; void exit(int status)
exit:
    mov     ebx, [esp + 4]          ; status
    mov     eax, 1
    int     80h                     ; does not come back
