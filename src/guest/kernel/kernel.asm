; The CSD kernel, all but the gate (syscall.asm), which is assembled apart so that it can be replaced.
;
; Two conventions hold throughout.
;
; Calls. A SYS_ handler, and each service of kernel.inc, is a cdecl function. A handler's arguments are
; the program's saved registers, so it never writes to them. Every other routine takes its arguments in
; EAX, EDX and ECX. All of them keep EBX, ESI, EDI and EBP, and give their result in EAX; a failure is a
; negative error number.
;
; Locks. There are none. A process in ring 0 runs until it calls Schedule, and an interrupt that
; arrives meanwhile only sets a flag.

bits 32

%include "kernel.inc"
%include "port.inc"
%include "calls.inc"
%include "layout.inc"
%include "structures.inc"

; Starting and stopping
%include "boot.asm"
%include "install.asm"
%include "shutdown.asm"

; The processor
%include "segments.asm"
%include "interrupts.asm"
%include "faults.asm"
%include "timer.asm"

; Memory
%include "bytes.asm"
%include "pages.asm"
%include "paging.asm"
%include "user-memory.asm"
%include "heap.asm"

; Processes
%include "process.asm"
%include "scheduler.asm"
%include "fork.asm"
%include "exit.asm"
%include "signals.asm"
%include "exec.asm"
%include "elf.asm"

; Input and output
%include "descriptors.asm"
%include "read-write.asm"
%include "files.asm"
%include "pipe.asm"
%include "console.asm"
%include "terminal.asm"
%include "serial.asm"
%include "host.asm"

; The rest
%include "clock.asm"
%include "identity.asm"
%include "services.asm"
