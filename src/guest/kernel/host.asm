; The driver of the host device, through which come the console, files and the date.
;
; The kernel fills in a HostRequest and writes its physical address to the port. The answer is there
; when the `out` is done. docs/kernel.md lists the operations.

HOST_SIGNATURE      equ "CSD1"
HOST_BUFFER_SIZE    equ 64 * 1024

HOST_CONSOLE_WRITE  equ 1
HOST_CONSOLE_READ   equ 2
HOST_CONSOLE_MODE   equ 3
HOST_CONSOLE_BREAK  equ 4
HOST_IS_TERMINAL    equ 5
HOST_CLOCK          equ 6
HOST_OPEN           equ 7
HOST_CLOSE          equ 8
HOST_READ           equ 9
HOST_WRITE          equ 10
HOST_SIZE           equ 11
HOST_ACCESS         equ 12
HOST_UNLINK         equ 13
HOST_RENAME         equ 14
HOST_MAKE_FOLDER    equ 15
HOST_REMOVE_FOLDER  equ 16
HOST_FIND_FOLDER    equ 17
HOST_LOAD_PROGRAM   equ 18
HOST_READ_PROGRAM   equ 19
HOST_OPEN_INPUT     equ 20

struc HostRequest
    .operation: resd 1
    .result:    resd 1
    .handle:    resd 1                  ; a stream, a file, a program, or the folder where a path starts
    .buffer:    resd 1                  ; a physical address
    .length:    resd 1
    .position:  resd 1
    .flags:     resd 1
    .mode:      resd 1
endstruc

section .text

FindHost:
    mov     dx, HOST_PORT
    in      eax, dx
    cmp     eax, HOST_SIGNATURE
    jne     SetUpSerial
    mov     dword [g_hasHost], 1
    mov     dword [g_hostRequest + HostRequest.buffer], g_hostBuffer - KERNEL_BASE
    ret

; Gives the host's answer, or -ENODEV if there is no host. The caller sets any other field that it needs.
; EAX = the operation, EDX = the handle, ECX = the length
AskHost:
    cmp     dword [g_hasHost], 0
    je      .absent
    mov     [g_hostRequest + HostRequest.operation], eax
    mov     [g_hostRequest + HostRequest.handle], edx
    mov     [g_hostRequest + HostRequest.length], ecx
    mov     eax, g_hostRequest - KERNEL_BASE
    mov     dx, HOST_PORT
    out     dx, eax                     ; the host does its work here
    mov     eax, [g_hostRequest + HostRequest.result]
    ret
.absent:
    mov     eax, -ENODEV
    ret

; Writes bytes to the request's handle and position, a bufferful at a time. Gives how many were taken, or
; an error if none were.
; EAX = the operation, EDX = the bytes, ECX = the count
SendToHost:
    push    ebx
    push    esi
    push    edi
    push    ebp
    mov     ebx, eax
    mov     esi, edx
    mov     edi, ecx                    ; EDI = the bytes still to send
    xor     ebp, ebp                    ; EBP = the bytes sent
.next:
    mov     ecx, HOST_BUFFER_SIZE
    cmp     ecx, edi
    cmova   ecx, edi
    push    ecx
    mov     eax, g_hostBuffer
    lea     edx, [esi + ebp]
    call    CopyBytes
    pop     ecx
    mov     edx, [g_hostRequest + HostRequest.handle]
    mov     eax, ebx
    call    AskHost
    test    eax, eax
    js      .ended
    add     [g_hostRequest + HostRequest.position], eax
    add     ebp, eax
    sub     edi, eax
    jnz     .next
.ended:
    test    ebp, ebp
    cmovnz  eax, ebp
    pop     ebp
    pop     edi
    pop     esi
    pop     ebx
    ret

section .bss

g_hasHost:      resd 1
g_hostRequest:  resb HostRequest_size
g_hostBuffer:   resb HOST_BUFFER_SIZE   ; in one piece physically, which a user's buffer need not be
