; What the kernel offers to a module's handlers: cdecl fronts for its own routines. kernel.inc lists them.

NUMBER_ROOM     equ 12                  ; enough for "-2147483648" or "0xffffffff"

section .text

; int CopyFromUser(void *to, const void *userAddress, unsigned count)
CopyFromUser:
    mov     eax, [esp + 4]
    mov     edx, [esp + 8]
    mov     ecx, [esp + 12]
    jmp     ReadUser

; int CopyToUser(void *userAddress, const void *from, unsigned count)
CopyToUser:
    mov     eax, [esp + 4]
    mov     edx, [esp + 8]
    mov     ecx, [esp + 12]
    jmp     WriteUser

; int CopyStringFromUser(char *to, const char *userAddress, unsigned room)
CopyStringFromUser:
    mov     eax, [esp + 4]
    mov     edx, [esp + 8]
    mov     ecx, [esp + 12]
    jmp     ReadUserString

; void ConsoleWrite(const void *bytes, unsigned count)
; The kernel speaks on standard error, so that standard output holds only what the program wrote.
ConsoleWrite:
    mov     eax, STANDARD_ERROR
    mov     edx, [esp + 4]
    mov     ecx, [esp + 8]
    jmp     WriteStream

; void ConsolePrint(const char *string)
ConsolePrint:
    mov     eax, [esp + 4]
    call    StringLength
    mov     ecx, eax
    mov     edx, [esp + 4]
    mov     eax, STANDARD_ERROR
    jmp     WriteStream

; void ConsolePrintNumber(int number)
ConsolePrintNumber:
    mov     eax, [esp + 4]
    mov     ecx, 10
    test    eax, eax
    js      .negative
    call    SpellNumber
    jmp     PrintSpelling
.negative:
    neg     eax
    call    SpellNumber
    dec     eax
    mov     byte [eax], '-'
    jmp     PrintSpelling

; void ConsolePrintHex(unsigned number)
ConsolePrintHex:
    mov     eax, [esp + 4]
    mov     ecx, 16
    call    SpellNumber
    sub     eax, 2
    mov     word [eax], "0x"
    jmp     PrintSpelling

; Writes a number's digits, last first, back from the end of g_spelling. Gives the address of the first.
; EAX = the number, ECX = the base
SpellNumber:
    push    edi
    mov     edi, g_spelling + NUMBER_ROOM
.next:
    xor     edx, edx
    div     ecx
    mov     dl, [ga_digits + edx]
    dec     edi
    mov     [edi], dl
    test    eax, eax
    jnz     .next
    mov     eax, edi
    pop     edi
    ret

; EAX = where in g_spelling the text starts
PrintSpelling:
    mov     edx, eax
    mov     ecx, g_spelling + NUMBER_ROOM
    sub     ecx, eax
    mov     eax, STANDARD_ERROR
    jmp     WriteStream

; int GetCurrentPid(void)
GetCurrentPid:
    mov     eax, [g_current]
    mov     eax, [eax + Process.pid]
    ret

; const char *GetCurrentName(void)
GetCurrentName:
    mov     eax, [g_current]
    add     eax, Process.name
    ret

; unsigned GetTicks(void)
GetTicks:
    mov     eax, [g_ticks]
    ret

; void *AllocateKernelPage(void)
AllocateKernelPage:
    jmp     AllocatePage

; void FreeKernelPage(void *page)
FreeKernelPage:
    mov     eax, [esp + 4]
    test    eax, eax
    jnz     ReleasePage
    ret

; void Yield(void)
Yield:
    jmp     Schedule

; void Panic(const char *message)
Panic:
    mov     eax, OUTCOME_PANIC
    mov     edx, [esp + 4]
    call    GiveUp

section .rodata

ga_digits:  db "0123456789abcdef"

section .bss

g_spelling: resb NUMBER_ROOM
