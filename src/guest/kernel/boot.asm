; From the boot loader to the first instruction of the program.

MULTIBOOT_MAGIC     equ 0x1BADB002
MULTIBOOT_WANTS     equ 1 << 1          ; tell us the size of memory
MULTIBOOT_UPPER_KB  equ 8               ; where the loader's record has the kilobytes above 1 MB

CR0_MONITOR_X87     equ 1 << 1
CR0_EMULATE_X87     equ 1 << 2
CR0_TASK_SWITCHED   equ 1 << 3
CR0_X87_EXCEPTIONS  equ 1 << 5
CR0_WRITE_PROTECT   equ 1 << 16
CR0_PAGING          equ 1 << 31
CR4_LARGE_PAGES     equ 1 << 4

extern _end                             ; from the linker: the end of the kernel and its modules

section .text

; A Multiboot loader looks for this in the first 8 KB of the file.
MultibootHeader:
    dd      MULTIBOOT_MAGIC, MULTIBOOT_WANTS, -(MULTIBOOT_MAGIC + MULTIBOOT_WANTS)

; The loader starts us in protected mode with paging off, and its record at EBX. The kernel is linked for
; KERNEL_BASE + 1 MB but lies at 1 MB, so until paging is on every address needs KERNEL_BASE taken off.
global KernelEntry
KernelEntry:
    cld
    mov     esi, [ebx + MULTIBOOT_UPPER_KB]

    ; Show physical memory at KERNEL_BASE, in pages of 4 MB.
    mov     edi, g_bootDirectory - KERNEL_BASE + (KERNEL_BASE >> TABLE_SHIFT) * 4
    mov     eax, PAGE_PRESENT | PAGE_WRITABLE | PAGE_LARGE
    mov     [g_bootDirectory - KERNEL_BASE], eax    ; and at 0 too, for the next few instructions
.map:
    stosd
    add     eax, TABLE_SPAN
    cmp     eax, MAX_MEMORY
    jb      .map

    mov     eax, CR4_LARGE_PAGES
    mov     cr4, eax
    mov     eax, g_bootDirectory - KERNEL_BASE
    mov     cr3, eax
    mov     eax, cr0
    and     eax, ~(CR0_EMULATE_X87 | CR0_TASK_SWITCHED)
    or      eax, CR0_PAGING | CR0_WRITE_PROTECT | CR0_X87_EXCEPTIONS | CR0_MONITOR_X87
    mov     cr0, eax
    mov     eax, KernelMain
    jmp     eax                         ; an absolute jump, up to where we were linked

; ESI = the kilobytes of memory above 1 MB
KernelMain:
    mov     esp, g_bootStack.top
    xor     ebp, ebp
    call    SetUpSegments
    call    SetUpInterrupts
    call    FindHost

    ; Free memory begins after the boot block.
    mov     ebx, _end + PAGE_SIZE - 1
    and     ebx, PAGE_MASK
    mov     [g_bootBlock], ebx
    mov     eax, ebx
    add     eax, [ebx + BootBlock.programOffset]
    add     eax, [ebx + BootBlock.programSize]
    lea     edx, [esi + 1024]
    call    SetUpPages
    call    SetUpProcesses
    call    SetUpPipes

    ; Become the first process: its address space, and its kernel stack.
    call    CreateProcess
    mov     [g_current], eax
    mov     ecx, [eax + Process.cr3]
    mov     cr3, ecx
    mov     esp, KERNEL_STACK_TOP
    call    AdmitProcess

    call    OpenConsole
    call    LoadBootProgram
    call    InstallSystemCalls
    call    StartModules
    call    StartTimer
    jmp     EnterUserMode

; Loads the program that came with the kernel.
LoadBootProgram:
    push    ebx
    mov     ebx, [g_bootBlock]
    lea     eax, [ebx + BootBlock.arguments + Arguments.strings]
    call    NameProcess
    xor     eax, eax
    call    ReadHeaders
    mov     edx, .notRunnable
    test    eax, eax
    js      .fail
    lea     eax, [ebx + BootBlock.arguments]
    call    LoadProgram
    mov     edx, .tooLarge
    test    eax, eax
    js      .fail
    pop     ebx
    ret
.fail:
    mov     eax, OUTCOME_UNLOADABLE
    call    GiveUp

section .rodata
.notRunnable:   db "the program is not a static ELF32 executable that lies between 1000h and BF800000h", 0
.tooLarge:      db "the program needs more memory than the machine has", 0

section .bss align=PAGE_SIZE

g_bootDirectory:    resd TABLE_ENTRIES
g_bootStack:        resd 256
.top:
g_bootBlock:        resd 1
