; Start-up code, for a program that has a main function and no _start of its own.

%include "library.inc"

global _start
extern main, exit, environ, __init_array_start, __init_array_end

; The kernel leaves argc at ESP, then the argv pointers and a 0, then the environment's and a 0.
_start:
        mov     ecx, [esp]
        lea     edx, [esp + 4]
        lea     eax, [edx + 4 * ecx + 4]
        mov     [environ], eax

        and     esp, -16                ; C expects ESP to be a multiple of 16 at each call
        sub     esp, 4
        push    eax                     ; envp
        push    edx                     ; argv
        push    ecx                     ; argc

        mov     ebx, __init_array_start ; C functions marked as constructors
.construct:
        cmp     ebx, __init_array_end
        je      .run
        call    [ebx]
        add     ebx, 4
        jmp     .construct

.run:   call    main                    ; or _main, or asm_main: whichever the program has
        push    eax
        call    exit
