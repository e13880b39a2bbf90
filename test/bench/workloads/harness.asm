; Linked with each workload. Prints "go", calls `work`, and prints what that returns in EAX.
; The time between the two lines is the workload's, with no start-up in it.

global _start
extern work

section .data
go:         db "go", 10
checksum:   db "00000000", 10
digits:     db "0123456789abcdef"

section .text
_start:
    mov ecx, go
    mov edx, 3
    call print
    call work
    mov ecx, 8
.digit:
    mov edx, eax
    and edx, 15
    mov dl, [digits + edx]
    mov [checksum + ecx - 1], dl
    shr eax, 4
    loop .digit
    mov ecx, checksum
    mov edx, 9
    call print
    mov eax, 1
    xor ebx, ebx
    int 80h

print:
    mov eax, 4
    mov ebx, 1
    int 80h
    ret

; A place for a breakpoint that is never hit.
unreached:
    ret
