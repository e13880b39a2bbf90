; The memory map, and the kernel's limits.
;
;   F0000000  top of the kernel stack: the same address in every process, over pages of its own
;   C0100000  the kernel
;   C0000000  physical memory, seen from its address 0           ring 0 only, from here up
;   --------
;   C0000000  top of the user stack, which may grow down by 8 MB
;   B8000000  mmap hands out memory downward from here
;             the heap, which brk moves up
;   08048000  the program, where ld usually puts it
;   00000000  never mapped, so that a null pointer faults

KERNEL_STACK_TOP    equ 0xF0000000
KERNEL_STACK_SIZE   equ 4 * PAGE_SIZE
USER_END            equ KERNEL_BASE
USER_STACK_TOP      equ USER_END
USER_STACK_LIMIT    equ USER_STACK_TOP - 8 * 1024 * 1024
MMAP_TOP            equ 0xB8000000
USER_START          equ PAGE_SIZE

MAX_MEMORY          equ 256 * 1024 * 1024
MAX_PROCESSES       equ 64
MAX_DESCRIPTORS     equ 1024            ; in one process
MAX_FILES           equ 2048            ; open in the whole system
MAX_PIPES           equ 128
MAX_PATH            equ 4096
MAX_ARGUMENT_BYTES  equ 128 * 1024      ; argv and envp together

; An address is 10 bits of directory index, 10 of table index and 12 of offset.
PAGE_SHIFT          equ 12
TABLE_SHIFT         equ 22
TABLE_ENTRIES       equ 1024
TABLE_SPAN          equ 1 << TABLE_SHIFT
PAGE_MASK           equ -PAGE_SIZE

; The bits of a directory or table entry. The CPU ignores the last two, which are the kernel's own.
PAGE_PRESENT        equ 1 << 0
PAGE_WRITABLE       equ 1 << 1
PAGE_USER           equ 1 << 2
PAGE_LARGE          equ 1 << 7
PAGE_SHARED         equ 1 << 9          ; fork must not copy it
PAGE_RESERVED       equ 1 << 10         ; taken, though nothing is there: PROT_NONE

USER_READS          equ PAGE_PRESENT | PAGE_USER
USER_WRITES         equ USER_READS | PAGE_WRITABLE

; Where a cdecl function's arguments are, from EBP, after `push ebp` and `mov ebp, esp`.
ARG1                equ 8
ARG2                equ 12
ARG3                equ 16
ARG4                equ 20
