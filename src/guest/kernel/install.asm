; Filling the gate's table: first with the kernel's handlers, then with those of modules.

; The linker lists each module's module_init between these two.
extern ga_moduleInits
extern ga_moduleInitsEnd

; A weak name lets a module call our handler, or have one of its own by the same name.
%macro BUILT_IN 1-*
    %rep %0
        global  SYS_%1:function weak
        dd      NR_%1, SYS_%1
        %rotate 1
    %endrep
%endmacro

section .rodata

ga_builtInCalls:
    BUILT_IN fork, execve, exit, waitpid, wait4, kill
    BUILT_IN getpid, getppid, getuid, uname, time, gettimeofday
    BUILT_IN brk, mmap, munmap
    BUILT_IN read, write, close, dup, dup2, pipe, ioctl
    BUILT_IN open, creat, lseek, access, unlink, rename, mkdir, rmdir, chdir
.end:

section .text

InstallSystemCalls:
    push    ebx
    mov     ebx, ga_builtInCalls
.next:
    push    dword [ebx + 4]             ; handler
    push    dword [ebx]                 ; number
    call    SetSystemCall_ASM
    add     esp, 8
    add     ebx, 8
    cmp     ebx, ga_builtInCalls.end
    jb      .next
    pop     ebx
    ret

; Calls each module_init, in the order of the modules. Interrupts are still off.
StartModules:
    mov     eax, ga_moduleInits
.next:
    cmp     eax, ga_moduleInitsEnd
    jae     .done
    push    eax                         ; on the stack it is safe from a careless module
    call    [eax]
    pop     eax
    add     eax, 4
    jmp     .next
.done:
    ret
