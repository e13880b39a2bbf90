; The kernel's data structures. The debugger finds their fields by these names.

; Process.state
STATE_FREE          equ 0
STATE_READY         equ 1               ; running, or able to
STATE_WAITING       equ 2
STATE_STOPPED       equ 3
STATE_ZOMBIE        equ 4               ; ended, but its parent has yet to ask how

; Process.waitsFor
WAIT_INPUT          equ 1
WAIT_CHILD          equ 2
WAIT_PIPE_DATA      equ 3
WAIT_PIPE_ROOM      equ 4

FIRST_PID           equ 1
NAME_SIZE           equ 64

struc Process
    .state:         resd 1
    .waitsFor:      resd 1
    .pid:           resd 1
    .parent:        resd 1              ; a pid, or 0 for none
    .signal:        resd 1              ; a signal that will end it as soon as it runs
    .news:          resd 1              ; a status for waitpid: how it ended, stopped or went on
    .userTicks:     resd 1
    .kernelTicks:   resd 1
    .pages:         resd 1              ; its ProcessPages
    .cr3:           resd 1

    ; Its registers, while another process runs
    .esp:           resd 1
    .ebp:           resd 1
    .ebx:           resd 1
    .esi:           resd 1
    .edi:           resd 1
    .fs:            resw 1
    .gs:            resw 1
    .x87:           resb 108

    ; What a child inherits
    .inherited:
    .program:       resd 1              ; the host's number for it; 0 is the one in the boot image
    .heapStart:     resd 1
    .heapEnd:       resd 1
    .mapCursor:     resd 1              ; mmap searches downward from here
    .stackBottom:   resd 1              ; how far the user stack has grown
    .folder:        resd 1              ; the host's number for the working directory; 0 is the root
    .descriptorEnd: resd 1              ; no descriptor from this one up has been used
    .name:          resb NAME_SIZE
endstruc

; The whole pages that each process has in the kernel.
struc ProcessPages
    .directory:     resd TABLE_ENTRIES
    .stackTable:    resd TABLE_ENTRIES  ; the page table that puts .stack under KERNEL_STACK_TOP
    .descriptors:   resd MAX_DESCRIPTORS
    .stack:         resb KERNEL_STACK_SIZE
endstruc

; File.access
MAY_READ            equ 1
MAY_WRITE           equ 2
APPENDS             equ 4

; An open file. The descriptors that dup and fork make share one, and so share its position.
struc File
    .users:         resd 1              ; 0 marks a free entry
    .driver:        resd 1
    .access:        resd 1
    .handle:        resd 1              ; the driver's: a stream, a host file or a Pipe
    .position:      resd 1
endstruc

; What one kind of file does. Each routine gets the File in EAX; read and write also get a checked
; user buffer in EDX, and a count in ECX, which only for a host file can be 0.
struc Driver
    .read:          resd 1
    .write:         resd 1
    .close:         resd 1
endstruc

; What a program starts with: argv's strings, then envp's, each with its zero byte.
struc Arguments
    .argc:          resd 1
    .envc:          resd 1
    .size:          resd 1
    .strings:
endstruc

; What `csd` puts on the first page boundary after the kernel. The program's ELF file comes last.
struc BootBlock
    .programOffset: resd 1
    .programSize:   resd 1
    .arguments:
endstruc

; The stack after InterruptEntry has saved everything, from ESP upward.
struc InterruptFrame
    .registers:     resd 8
    .es:            resd 1
    .ds:            resd 1
    .vector:        resd 1
    .errorCode:     resd 1
    .eip:           resd 1
    .cs:            resd 1
endstruc

; Outcome.kind
OUTCOME_ENDED       equ 1               ; .status says how the first process did
OUTCOME_DEADLOCK    equ 2
OUTCOME_UNLOADABLE  equ 3
OUTCOME_PANIC       equ 4
OUTCOME_FAULT       equ 5               ; an exception in ring 0

; Why the machine was switched off.
struc Outcome
    .kind:          resd 1
    .status:        resd 1
    .message:       resd 1
    .vector:        resd 1
    .errorCode:     resd 1
    .eip:           resd 1
    .address:       resd 1
endstruc
