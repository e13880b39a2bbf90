; What the kernel offers to a gate and to modules. docs/kernel.md describes each name.
;
; The gate's own names (NSYS_CALLS, REG_EAX, SAVE_ALL...) are left to the gate. Call numbers and errors
; are in calls.inc.

%ifndef KERNEL_INC
%define KERNEL_INC

; Selectors. The low two bits are the ring.
%define KERNEL_CODE_SEL  0x08
%define KERNEL_DATA_SEL  0x10
%define USER_CODE_SEL    0x1B
%define USER_DATA_SEL    0x23
%define TSS_SEL          0x28

; Addresses from here up belong to the kernel.
%define KERNEL_BASE      0xC0000000
%define PAGE_SIZE        4096
%define TICKS_PER_SECOND 100

; Share a name with C. In ELF, C adds no underscore to it.
%macro GLOBAL_C 1
    %ifdef GATE_EXPORT_%1
        extern  %1              ; NASM exports an extern that the file defines, and refuses `global` for it
    %else
        global  %1
    %endif
%endmacro

%macro EXTERN_C 1
    extern  %1
%endmacro

; The gate's three exports. CSD_GATE is defined while a user's gate is assembled.
%ifndef CSD_GATE
    %define GATE_EXPORT_SystemCall_ASM
    %define GATE_EXPORT_ga_systemCallTable
    %define GATE_EXPORT_SetSystemCall_ASM
    extern SystemCall_ASM
    extern ga_systemCallTable
    extern SetSystemCall_ASM    ; (number, handler)
%endif

; Services, all cdecl.
extern CopyFromUser             ; (to, userAddress, count)  0 or -EFAULT
extern CopyToUser               ; (userAddress, from, count)  0 or -EFAULT
extern CopyStringFromUser       ; (to, userAddress, room)  the length, -EFAULT or -ENAMETOOLONG
extern ConsoleWrite             ; (bytes, count)
extern ConsolePrint             ; (string)
extern ConsolePrintNumber       ; (signed)
extern ConsolePrintHex          ; (unsigned)
extern GetCurrentPid            ; ()
extern GetCurrentName           ; ()  the address of the program's name
extern GetTicks                 ; ()
extern AllocateKernelPage       ; ()  a page of zeros, or 0
extern FreeKernelPage           ; (page)
extern Yield                    ; ()
extern Panic                    ; (string)  does not return

%endif
