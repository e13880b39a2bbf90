; COM1, which is the console on a machine with no host device, such as QEMU.

LINE_8N1            equ 03h
MODEM_READY_AND_IRQ equ 0Bh
ON_DATA_RECEIVED    equ 01h
STATUS_HAS_DATA     equ 01h
STATUS_CAN_SEND     equ 20h
STATUS_ALL_SENT     equ 40h

CONTROL_D           equ 4
LINE_FEED           equ 10
CARRIAGE_RETURN     equ 13

section .text

SetUpSerial:
    mov     dx, COM1_LINE_CONTROL
    mov     al, LINE_8N1
    out     dx, al
    mov     dx, COM1_MODEM_CONTROL
    mov     al, MODEM_READY_AND_IRQ
    out     dx, al
    mov     dx, COM1_INTERRUPTS
    mov     al, ON_DATA_RECEIVED
    out     dx, al
    ret

; Gives the count.
; EDX = the bytes, ECX = the count
WriteSerial:
    push    ebx
    push    esi
    mov     esi, edx
    xor     ebx, ebx
.next:
    cmp     ebx, ecx
    je      .done
    mov     dx, COM1_LINE_STATUS
.busy:
    in      al, dx
    test    al, STATUS_CAN_SEND
    jz      .busy
    mov     dx, COM1_DATA
    mov     al, [esi + ebx]
    out     dx, al
    inc     ebx
    jmp     .next
.done:
    mov     eax, ebx
    pop     esi
    pop     ebx
    ret

; Waits until the last byte has left, which switching off would lose. Keeps EAX.
DrainSerial:
    push    eax
    mov     dx, COM1_LINE_STATUS
.busy:
    in      al, dx
    test    al, STATUS_ALL_SENT
    jz      .busy
    pop     eax
    ret

; Reads up to the end of a line. A wire has no end of input, so Ctrl+D stands for it. Gives the count.
; EDX = the buffer, ECX = its size
ReadSerial:
    push    ebx
    push    esi
    push    edi
    mov     edi, edx
    mov     esi, ecx
    xor     ebx, ebx
.next:
    mov     dx, COM1_LINE_STATUS
    in      al, dx
    test    al, STATUS_HAS_DATA
    jnz     .take
    mov     eax, WAIT_INPUT
    call    Sleep
    jmp     .next
.take:
    mov     dx, COM1_DATA
    in      al, dx
    cmp     al, CONTROL_D
    je      .done
    cmp     al, CARRIAGE_RETURN         ; what the Enter key sends
    jne     .store
    mov     al, LINE_FEED
.store:
    mov     [edi + ebx], al
    inc     ebx
    cmp     al, LINE_FEED
    je      .done
    cmp     ebx, esi
    jb      .next
.done:
    mov     eax, ebx
    pop     edi
    pop     esi
    pop     ebx
    ret
