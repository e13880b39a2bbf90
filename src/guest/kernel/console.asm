; The console: descriptors 0, 1 and 2. It is the host's if there is a host, and else the serial port.

STANDARD_INPUT  equ 0
STANDARD_ERROR  equ 2

section .rodata

g_consoleDriver:
    dd      ReadConsole, WriteConsole, CloseConsole

section .text

; Gives the first process its three descriptors. A File's handle is the number of its stream.
OpenConsole:
    push    ebx
    push    esi
    xor     ebx, ebx
.next:
    xor     eax, eax
    call    FindFreeFile
    mov     esi, eax
    mov     dword [esi + File.driver], g_consoleDriver
    mov     [esi + File.handle], ebx

    ; A terminal is open both ways, and many programs rely on that, reading from descriptor 1 or 2.
    mov     eax, esi
    call    IsTerminal
    mov     edx, MAY_READ | MAY_WRITE
    test    eax, eax
    jnz     .attach
    mov     edx, MAY_READ
    cmp     ebx, STANDARD_INPUT
    je      .attach
    mov     edx, MAY_WRITE
.attach:
    mov     [esi + File.access], edx
    mov     eax, ebx
    mov     edx, esi
    call    AttachDescriptor
    inc     ebx
    cmp     ebx, STANDARD_ERROR
    jbe     .next
    call    RedirectInput
    pop     esi
    pop     ebx
    ret

; If standard input is a file, makes descriptor 0 one: then it can seek, and a read is short only at the end.
RedirectInput:
    mov     eax, HOST_OPEN_INPUT
    xor     ecx, ecx
    call    AskHost
    test    eax, eax
    js      .done
    push    eax
    mov     eax, STANDARD_INPUT
    call    FindFile
    mov     dword [eax + File.driver], g_fileDriver
    pop     dword [eax + File.handle]
.done:
    ret

; Driver.write
WriteConsole:
    mov     eax, [eax + File.handle]
    jmp     WriteStream

; Gives the count.
; EAX = the stream, EDX = the bytes, ECX = the count
WriteStream:
    cmp     dword [g_hasHost], 0
    je      WriteSerial
    mov     [g_hostRequest + HostRequest.handle], eax
    mov     eax, HOST_CONSOLE_WRITE
    call    SendToHost
    ret

; Driver.read: waits until some input has come. Other processes run meanwhile.
ReadConsole:
    cmp     dword [g_hasHost], 0
    je      ReadSerial
    push    ebx
    push    esi
    push    edi
    mov     edi, edx
    mov     esi, HOST_BUFFER_SIZE
    cmp     esi, ecx
    cmova   esi, ecx
    call    InputPatience
    mov     ebx, eax
.ask:
    mov     eax, HOST_CONSOLE_READ
    mov     ecx, esi
    call    AskHost
    cmp     eax, -EAGAIN
    jne     .answered
    cmp     ebx, FOREVER
    jne     .impatient
    mov     eax, WAIT_INPUT             ; the host interrupts when it has some
    call    Sleep
    jmp     .ask
.impatient:
    xor     eax, eax
    sub     ebx, 1
    jc      .done
    call    AwaitTick
    jmp     .ask
.answered:
    mov     ebx, eax
    mov     ecx, eax
    mov     eax, edi
    mov     edx, g_hostBuffer
    call    CopyBytes
    mov     eax, ebx
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Waits for the next interrupt, and then lets the others have a turn.
AwaitTick:
    pushfd
    sti
    hlt
    popfd
    jmp     Schedule

; Driver.close
CloseConsole:
    ret

; Does what the console's interrupt asked for. The scheduler calls this, at a moment when no process is
; half-way to sleep, so no wake-up is lost.
ServeConsole:
    cmp     dword [g_consoleHasNews], 0
    je      .done
    mov     dword [g_consoleHasNews], 0
    mov     eax, WAIT_INPUT
    call    WakeAll
    mov     eax, HOST_CONSOLE_BREAK
    xor     ecx, ecx
    call    AskHost
    cmp     eax, 1
    jne     .done
    xor     eax, eax                    ; Ctrl+C goes to every process
    mov     edx, SIGINT
    call    SignalProcesses
.done:
    ret

section .bss

g_consoleHasNews:   resd 1
