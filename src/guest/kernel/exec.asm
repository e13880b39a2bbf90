; Starting a program: execve, the stack that a program finds, and the step down to ring 3.

FIRST_STACK     equ 4 * PAGE_SIZE       ; mapped at once, below the arguments
STACK_HEADROOM  equ PAGE_SIZE           ; above them, where Linux has an environment that hides small overruns
USER_EFLAGS     equ 202h                ; interrupts on

; The entries of the auxiliary vector, which follows envp.
AT_NULL         equ 0
AT_PAGESZ       equ 6
AT_ENTRY        equ 9
AT_UID          equ 11
AT_CLKTCK       equ 17

section .text

; execve(path, argv, envp)
SYS_execve:
    push    ebp
    mov     ebp, esp
    push    ebx
    call    ScheduleIfDue
    mov     eax, [ebp + ARG1]           ; path
    mov     edx, HOST_LOAD_PROGRAM
    call    AskAboutPath
    test    eax, eax
    js      .fail
    mov     ebx, eax
    mov     eax, [ebp + ARG2]           ; argv
    mov     edx, [ebp + ARG3]           ; envp
    call    GatherArguments
    test    eax, eax
    js      .fail
    mov     eax, ebx
    call    ReadHeaders
    test    eax, eax
    js      .fail

    ; From here on there is no old program to return to.
    mov     eax, [ebp + ARG1]
    call    NameProcess
    mov     eax, CLOSE_ON_EXEC
    call    CloseDescriptors
    mov     eax, [g_current]
    call    ReleaseUserMemory
    mov     eax, g_arguments
    call    LoadProgram
    test    eax, eax
    jns     EnterUserMode
    mov     eax, SIGSEGV
    call    EndProcess
.fail:
    pop     ebx
    pop     ebp
    ret

; Copies argv and envp to g_arguments, before the memory that holds them goes. Gives 0, -EFAULT or -E2BIG.
; EAX = argv, EDX = envp
GatherArguments:
    push    ebx
    mov     ebx, edx
    mov     dword [g_arguments + Arguments.size], 0
    call    GatherStrings
    test    eax, eax
    js      .done
    jnz     .counted
    inc     eax                         ; as in Linux, there is always an argv[0], if an empty one
    mov     byte [g_arguments + Arguments.strings], 0
    mov     [g_arguments + Arguments.size], eax
.counted:
    mov     [g_arguments + Arguments.argc], eax
    mov     eax, ebx
    call    GatherStrings
    test    eax, eax
    js      .done
    mov     [g_arguments + Arguments.envc], eax
    xor     eax, eax
.done:
    pop     ebx
    ret

; Adds a list's strings to g_arguments. Gives their number, -EFAULT or -E2BIG.
; EAX = the user address of a list of pointers that ends in 0, or 0 for an empty list
GatherStrings:
    push    ebx
    push    esi
    mov     esi, eax
    xor     ebx, ebx
    test    esi, esi
    jz      .ended
.next:
    lea     eax, [esi + ebx * 4]
    mov     edx, 4
    mov     ecx, USER_READS
    call    CheckUser
    test    eax, eax
    js      .done
    mov     edx, [esi + ebx * 4]
    test    edx, edx
    jz      .ended
    mov     eax, [g_arguments + Arguments.size]
    mov     ecx, MAX_ARGUMENT_BYTES
    sub     ecx, eax
    add     eax, g_arguments + Arguments.strings
    call    ReadUserString
    test    eax, eax
    js      .failed
    inc     eax
    add     [g_arguments + Arguments.size], eax
    inc     ebx
    jmp     .next
.failed:
    cmp     eax, -ENAMETOOLONG
    jne     .done
    mov     ebx, -E2BIG
.ended:
    mov     eax, ebx
.done:
    pop     esi
    pop     ebx
    ret

; Fills the current process's empty address space with the program that ReadHeaders accepted.
; Gives 0 or -ENOMEM.
; EAX = the Arguments
LoadProgram:
    push    ebx
    mov     ebx, eax
    mov     eax, [g_current]
    mov     edx, [g_loadingProgram]
    mov     [eax + Process.program], edx
    mov     dword [eax + Process.mapCursor], MMAP_TOP
    call    LoadSegments
    test    eax, eax
    js      .done
    mov     eax, ebx
    call    BuildStack
.done:
    pop     ebx
    ret

; Builds Linux's start-up stack. From ESP upward: argc; argv's pointers and 0; envp's pointers and 0; the
; auxiliary vector; the strings. Gives 0 or -ENOMEM.
; EAX = the Arguments
BuildStack:
    push    ebx
    push    esi
    push    edi
    mov     ebx, eax
    mov     esi, USER_STACK_TOP - STACK_HEADROOM
    sub     esi, [ebx + Arguments.size] ; ESI = where the strings go
    mov     eax, [ebx + Arguments.argc]
    add     eax, [ebx + Arguments.envc]
    lea     eax, [eax * 4 + 3 * 4 + g_auxiliaryVector.end - g_auxiliaryVector]
    mov     edi, esi
    sub     edi, eax
    and     edi, -16                    ; EDI = where argc goes
    mov     [g_startEsp], edi

    lea     eax, [edi - FIRST_STACK]
    and     eax, PAGE_MASK
    mov     edx, USER_STACK_TOP
    call    ExtendStack
    test    eax, eax
    js      .done

    mov     eax, esi
    lea     edx, [ebx + Arguments.strings]
    mov     ecx, [ebx + Arguments.size]
    call    CopyBytes
    mov     ecx, [ebx + Arguments.argc]
    mov     [edi], ecx
    add     edi, 4
    call    PointAtStrings
    mov     ecx, [ebx + Arguments.envc]
    call    PointAtStrings

    mov     eax, [g_elfHeader + ElfHeader.entry]
    mov     [g_auxiliaryVector.entry], eax
    mov     eax, edi
    mov     edx, g_auxiliaryVector
    mov     ecx, g_auxiliaryVector.end - g_auxiliaryVector
    call    CopyBytes
    xor     eax, eax
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Writes at EDI a pointer to each of ECX strings at ESI, and then 0. Moves both registers past them.
PointAtStrings:
    jecxz   .ended
.next:
    mov     [edi], esi
    add     edi, 4
    mov     eax, esi
    call    StringLength                ; keeps ECX
    lea     esi, [esi + eax + 1]
    loop    .next
.ended:
    mov     dword [edi], 0
    add     edi, 4
    ret

; Starts the program that was just loaded. The only way down to ring 3 is to return there, so this builds
; the frame that an interrupt at the program's first instruction would have left.
EnterUserMode:
    cli
    mov     esp, KERNEL_STACK_TOP       ; whatever was on the kernel stack is of no more use
    push    USER_DATA_SEL               ; SS
    push    dword [g_startEsp]          ; ESP
    push    USER_EFLAGS                 ; EFLAGS
    push    USER_CODE_SEL               ; CS
    push    dword [g_elfHeader + ElfHeader.entry]   ; EIP
    fninit
    mov     eax, USER_DATA_SEL
    mov     ds, eax
    mov     es, eax
    xor     eax, eax
    mov     fs, eax
    mov     gs, eax
    xor     ebx, ebx
    xor     ecx, ecx
    xor     edx, edx
    xor     esi, esi
    xor     edi, edi
    xor     ebp, ebp
    iret

section .data

g_auxiliaryVector:
    dd      AT_PAGESZ, PAGE_SIZE
    dd      AT_CLKTCK, TICKS_PER_SECOND
    dd      AT_UID, USER_ID
    dd      AT_ENTRY
.entry:
    dd      0
    dd      AT_NULL, 0
.end:

section .bss

g_startEsp:     resd 1
g_arguments:    resb Arguments_size + MAX_ARGUMENT_BYTES
