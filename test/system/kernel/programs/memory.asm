; brk, mmap and munmap.
%include "check.inc"

READ_WRITE  equ PROT_READ | PROT_WRITE
PRIVATE     equ MAP_PRIVATE | MAP_ANONYMOUS
PLACE       equ 0x20000000

; Prints where brk leaves the heap's end, from its start in EBP.
%macro TRY_BRK 2
    lea     eax, [%2]
    CALL_KERNEL brk, eax
    sub     eax, ebp
    SHOW    %1, eax
%endmacro

%macro TRY_MAP 1+
    MAP     %1
    %defstr %%call mmap, %1
    SHOW    %%call, eax
%endmacro

_start:
    CALL_KERNEL brk, 0
    mov     ebp, eax
    TRY_BRK "brk up", ebp + 10000
    SHOW    "new heap", [ebp + 9996]
    mov     dword [ebp + 9996], 5
    TRY_BRK "brk 0", 0
    TRY_BRK "brk below the start", 4096
    TRY_BRK "brk into the kernel", KERNEL_ADDRESS
    FATE    "a child has the heap", {CALL_KERNEL exit, [ebp + 9996]}
    FATE    "past the heap", {mov eax, [ebp + 5 * PAGE]}
    TRY_BRK "brk down", ebp
    TRY_BRK "brk up again", ebp + 10000
    SHOW    "heap taken again", [ebp + 9996]

    MAP     0, 3 * PAGE - 1, READ_WRITE, PRIVATE
    mov     ebp, eax
    test    eax, PAGE - 1
    SHOW_IF "mmap gives a page boundary", z
    SHOW    "its last dword", [ebp + 3 * PAGE - 4]
    FATE    "a child writes its copy", {inc dword [ebp]}
    SHOW    "private", [ebp]
    lea     edi, [ebp + PAGE]
    TRY     munmap, edi, 1
    TRY     munmap, edi, PAGE
    FATE    "in the hole", {mov eax, [edi]}
    FATE    "after the hole", {mov eax, [edi + PAGE]}
    sub     edi, 2
    mov     word [edi], "ab"
    TRY     open, edi, O_RDONLY
    TRY     pipe, edi
    TRY     uname, edi
    TRY     write, 1, edi, 2
    TRY     munmap, edi, PAGE
    TRY     munmap, ebp, 0
    TRY     munmap, ebp, -1

    MAP     0, PAGE, READ_WRITE, MAP_SHARED | MAP_ANONYMOUS
    mov     ebp, eax
    FATE    "a child writes and unmaps", {inc dword [ebp]}, {CALL_KERNEL munmap, ebp, PAGE}
    SHOW    "shared", [ebp]

    MAP     0, PAGE, PROT_READ, PRIVATE
    mov     ebp, eax
    FATE    "read PROT_READ", {mov eax, [ebp]}
    FATE    "write PROT_READ", {mov [ebp], eax}
    TRY     time, ebp
    MAP     0, PAGE, PROT_NONE, PRIVATE
    mov     ebp, eax
    FATE    "read PROT_NONE", {mov eax, [ebp]}
    TRY     write, 1, ebp, 1
    MAP     0, PAGE, READ_WRITE | PROT_EXEC, PRIVATE
    mov     byte [eax], 0C3h            ; ret
    call    eax

    TRY_MAP PLACE, PAGE, READ_WRITE, PRIVATE
    mov     dword [PLACE], 1
    MAP     PLACE, PAGE, READ_WRITE, PRIVATE
    cmp     eax, PLACE
    SHOW_IF "a hint that is taken", ne
    TRY_MAP PLACE, PAGE, READ_WRITE, PRIVATE | MAP_FIXED
    SHOW    "replaced", [PLACE]
    TRY_MAP PLACE + 1, PAGE, READ_WRITE, PRIVATE | MAP_FIXED
    TRY_MAP 0, 0, READ_WRITE, PRIVATE
    TRY_MAP 0, -1, READ_WRITE, PRIVATE
    TRY_MAP 0, PAGE, READ_WRITE, MAP_ANONYMOUS
    TRY_MAP 0, PAGE, READ_WRITE, PRIVATE, -1, 1
    TRY_MAP 0, PAGE, PROT_READ, MAP_PRIVATE, 9
    TRY_MAP 0, PAGE, PROT_READ, MAP_PRIVATE, 0
    TRY     mmap, 0
    CALL_KERNEL exit, 0
