; ioctl: the terminal's modes. The host edits lines and echoes; the kernel tells it whether to.

ICANON      equ 2                       ; input comes in edited lines
ECHO        equ 8
VTIME       equ 5                       ; tenths of a second to wait for a key, if VMIN is 0
VMIN        equ 6
FOREVER     equ -1

struc Termios
    .inputModes:    resd 1
    .outputModes:   resd 1
    .controlModes:  resd 1
    .localModes:    resd 1
    .discipline:    resb 1
    .characters:    resb 19
endstruc

section .data

; The modes of a new Linux terminal.
g_termios:
    dd      0500h, 0005h, 00BFh, 8A3Bh
    db      0
    db      03h, 1Ch, 7Fh, 15h, 04h, 0, 1, 0, 11h, 13h, 1Ah, 0, 12h, 0Fh, 17h, 16h, 0, 0, 0

section .rodata

g_windowSize:
    dw      24, 80, 0, 0                ; rows, columns, and no size in pixels
.end:

section .text

; Gives 1 or 0.
; EAX = a File
IsTerminal:
    cmp     dword [eax + File.driver], g_consoleDriver
    jne     .no
    mov     edx, [eax + File.handle]
    mov     eax, HOST_IS_TERMINAL
    xor     ecx, ecx
    call    AskHost
    test    eax, eax
    js      .no
    ret
.no:
    xor     eax, eax
    ret

; Gives the ticks for which a read should wait for input, or FOREVER.
InputPatience:
    mov     eax, FOREVER
    test    dword [g_termios + Termios.localModes], ICANON
    jnz     .done
    cmp     byte [g_termios + Termios.characters + VMIN], 0
    jne     .done
    movzx   eax, byte [g_termios + Termios.characters + VTIME]
    imul    eax, TICKS_PER_SECOND / 10
.done:
    ret

; ioctl(fd, request, data)
SYS_ioctl:
    push    ebp
    mov     ebp, esp
    mov     eax, [ebp + ARG1]           ; fd
    call    FindFile
    test    eax, eax
    jz      .notOpen
    call    IsTerminal
    test    eax, eax
    jz      .notTerminal

    mov     eax, [ebp + ARG3]           ; data
    mov     edx, [ebp + ARG2]           ; request
    cmp     edx, TCGETS
    je      .getModes
    cmp     edx, TIOCGWINSZ
    je      .getSize
    cmp     edx, TCSETS
    jb      .notTerminal
    cmp     edx, TCSETSF                ; TCSETSW lies between them
    ja      .notTerminal
    call    SetTerminalModes
    jmp     .done
.getModes:
    mov     edx, g_termios
    mov     ecx, Termios_size
    call    WriteUser
    jmp     .done
.getSize:
    mov     edx, g_windowSize
    mov     ecx, g_windowSize.end - g_windowSize
    call    WriteUser
    jmp     .done
.notOpen:
    mov     eax, -EBADF
    jmp     .done
.notTerminal:
    mov     eax, -ENOTTY
.done:
    pop     ebp
    ret

; Gives 0 or -EFAULT.
; EAX = the user address of a Termios, EDX = the request
SetTerminalModes:
    push    ebx
    mov     ebx, edx
    mov     edx, eax
    mov     eax, g_termios
    mov     ecx, Termios_size
    call    ReadUser
    test    eax, eax
    js      .done
    mov     eax, [g_termios + Termios.localModes]
    and     eax, ICANON | ECHO
    mov     [g_hostRequest + HostRequest.mode], eax
    xor     eax, eax
    cmp     ebx, TCSETSF                ; this one also throws away what was typed and not yet read
    sete    al
    mov     [g_hostRequest + HostRequest.flags], eax
    mov     eax, HOST_CONSOLE_MODE
    xor     ecx, ecx
    call    AskHost
.done:
    pop     ebx
    ret
