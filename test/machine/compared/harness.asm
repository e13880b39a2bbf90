; A Multiboot kernel that runs the cases which follow it in its file, and prints on COM1 what each did.
; The formats are those of harness.ts.

%include "layout.inc"

struc State
.eax:           resd 1
.ecx:           resd 1
.edx:           resd 1
.ebx:           resd 1
.esp:           resd 1
.ebp:           resd 1
.esi:           resd 1
.edi:           resd 1
.eip:           resd 1
.eflags:        resd 1
.cs:            resd 1
.ss:            resd 1
.ds:            resd 1
.es:            resd 1
.fs:            resd 1
.gs:            resd 1
.vector:        resd 1
.error:         resd 1
.cr2:           resd 1
.handlerFlags:  resd 1
endstruc

struc Case
.state:         resb State_size
.codeBase:      resd 1
.windowSize:    resd 1
.window:
endstruc

struc Batch
.first:         resd 1
.end:           resd 1
.watched:       resd 1                  ; how many dwords of the arena may change
.data:          resb 0x1000
endstruc

COM1            equ 0x3F8
LARGE           equ 0xE1                ; present, accessed and dirty
USED            equ 0x61
WRITABLE        equ 2
USER            equ 4
WITH_ERROR_CODE equ 1 << 8 | 0x1F << 10 | 1 << 17

%macro DESCRIPTOR 4
        dd      DESCRIPTOR_LOW(%1, %2), DESCRIPTOR_HIGH(%1, %2, %3, %4)
%endmacro

%macro COPY 3                           ; to, from, bytes
        mov     edi, %1
        mov     esi, %2
        mov     ecx, %3
        rep movsb
%endmacro

%macro PRINT 2                          ; from, bytes
        mov     esi, %1
        mov     ecx, %2
        rep outsb
%endmacro

        bits    32
        org     HARNESS
header: dd      0x1BADB002, 0x10000, -(0x1BADB002 + 0x10000), header, header, 0, 0, start

start:  cld
        mov     al, 0xFF
        out     0x21, al
        out     0xA1, al
        COPY    DATA, CASES + Batch.data, 0x1000
        COPY    GDT, gdt, gdt.end - gdt
        COPY    TSS, tss, tss.end - tss

        xor     ecx, ecx
.gate:  mov     eax, ecx
        shl     eax, 4
        add     eax, stubs
        mov     [IDT + 8 * ecx], ax
        mov     dword [IDT + 8 * ecx + 2], CODE(0) | 0x8E00 << 16
        shr     eax, 16
        mov     [IDT + 8 * ecx + 6], ax
        inc     ecx
        cmp     ecx, VECTORS
        jb      .gate
        mov     byte [IDT + 8 * DONE + 5], 0xEE

        xor     ecx, ecx
.page:  mov     dword [DIRECTORY + 4 * ecx], ALIAS_TABLE | USED | USER | WRITABLE
        mov     dword [ALIAS_TABLE + 4 * ecx], DATA | USED | USER | WRITABLE
        inc     ecx
        cmp     ecx, 1024
        jb      .page
        ; In each 256 KiB, page 13 is missing and page 14 is read-only.
        xor     ecx, ecx
.hole:  mov     dword [ALIAS_TABLE + 4 * ecx + 4 * 13], 0
        mov     dword [ALIAS_TABLE + 4 * ecx + 4 * 14], DATA | USED | USER
        add     ecx, 64
        cmp     ecx, 1024
        jb      .hole
        mov     dword [DIRECTORY + 4 * (HARNESS >> 22)], (HARNESS & 0xFFC00000) | LARGE | WRITABLE
%assign address CASES
%rep 4
        mov     dword [DIRECTORY + 4 * (address >> 22)], address | LARGE | USER
%assign address address + 0x400000
%endrep
        mov     dword [TEST_ENTRY], TEST_TABLE | USER | WRITABLE | 1
        mov     edi, TEST_TABLE
        mov     eax, DATA | USER | WRITABLE | 1
        times 4 stosd
        COPY    PRISTINE, ARENA, ARENA_SIZE
        mov     ebp, [CASES + Batch.first]

; EBP is the case.
next:   cmp     ebp, [CASES + Batch.end]
        jb      .reset
        out     0xF4, al
.reset: mov     [current], ebp
        mov     esp, KERNEL_STACK
        mov     eax, 0x10               ; PSE
        mov     cr4, eax
        mov     eax, DIRECTORY
        mov     cr3, eax
        mov     eax, 0x80000031         ; PG, NE, ET and PE
        mov     cr0, eax
        lgdt    [gdt_pointer]
        lidt    [idt_pointer]
        mov     eax, TASK
        ltr     ax
        mov     byte [GDT + TASK + 5], 0x89
        mov     eax, LOCAL_TABLE
        lldt    ax
        xor     eax, eax
        mov     cr2, eax
        fninit
        jmp     CODE(0):.load

.load:  lea     eax, [ebp + Case.window]
        COPY    DATA, eax, [ebp + Case.windowSize]
        mov     eax, [ebp + Case.codeBase]
        mov     [GDT + (CODE_16 & ~3) + 2], ax
        shr     eax, 16
        mov     [GDT + (CODE_16 & ~3) + 4], al
        mov     [GDT + (CODE_16 & ~3) + 7], ah
        mov     eax, STACK(0)
        mov     ss, eax
        push    dword [ebp + State.ss]
        push    dword [ebp + State.esp]
        push    dword [ebp + State.eflags]
        push    dword [ebp + State.cs]
        push    dword [ebp + State.eip]
        mov     ds, [ebp + State.ds]
        mov     es, [ebp + State.es]
        mov     fs, [ebp + State.fs]
        mov     gs, [ebp + State.gs]
        mov     eax, [ebp + State.eax]
        mov     ecx, [ebp + State.ecx]
        mov     edx, [ebp + State.edx]
        mov     ebx, [ebp + State.ebx]
        mov     esi, [ebp + State.esi]
        mov     edi, [ebp + State.edi]
        mov     ebp, [ebp + State.ebp]
        iret

        align   16
stubs:
%assign vector 0
%rep VECTORS
%if (WITH_ERROR_CODE >> vector & 1) == 0
        push    0
%endif
        push    vector
        jmp     near caught
        align   16
%assign vector vector + 1
%endrep

; Only SS is known to be flat.
caught: pushf
        pop     dword [ss:state + State.handlerFlags]
        mov     [ss:state + State.eax], eax
        mov     [ss:state + State.ds], ds
        mov     [ss:state + State.es], es
        mov     [ss:state + State.fs], fs
        mov     [ss:state + State.gs], gs
        xor     eax, eax
        mov     dr7, eax
        lgdt    [ss:gdt_pointer]
        mov     eax, STACK(0)
        mov     ds, eax
        mov     es, eax
        mov     [state + State.ecx], ecx
        mov     [state + State.edx], edx
        mov     [state + State.ebx], ebx
        mov     [state + State.ebp], ebp
        mov     [state + State.esi], esi
        mov     [state + State.edi], edi
        and     dword [state + State.handlerFlags], ~0x8D5
        mov     eax, cr2
        mov     [state + State.cr2], eax
        pop     dword [state + State.vector]
        pop     dword [state + State.error]
        pop     dword [state + State.eip]
        pop     dword [state + State.cs]
        pop     dword [state + State.eflags]
        mov     [state + State.esp], esp
        mov     [state + State.ss], ss
        test    byte [state + State.cs], 3
        jz      report
        pop     dword [state + State.esp]
        pop     dword [state + State.ss]

; A mask of the fields that differ from the case's, and then those fields.
report: mov     esp, KERNEL_STACK
        push    0
        popf
        mov     ebp, [current]
        mov     dx, COM1
        mov     edi, output + 4
        xor     ebx, ebx
        xor     ecx, ecx
.field: mov     eax, [state + 4 * ecx]
        cmp     eax, [ebp + 4 * ecx]
        je      .same
        bts     ebx, ecx
        stosd
.same:  inc     ecx
        cmp     ecx, State_size / 4
        jb      .field
        mov     [output], ebx
        sub     edi, output
        PRINT   output, edi

        PRINT   DATA, [ebp + Case.windowSize]
        COPY    DATA, PRISTINE, [ebp + Case.windowSize]
        COPY    GDT + (CODE_16 & ~3), PRISTINE + GDT - ARENA + (CODE_16 & ~3), 8

        ; The offset and the value of each dword of the arena that has changed, and then -1.
        mov     edi, ARENA
        mov     ecx, [CASES + Batch.watched]
.scan:  lea     esi, [edi + ARENA_SIZE]
        cmp     eax, eax
        repe cmpsd
        je      .scanned
        mov     ebx, ecx
        lea     eax, [edi - ARENA - 4]
        mov     [output], ax
        mov     eax, [esi - 4]
        xchg    eax, [edi - 4]
        mov     [output + 2], eax
        PRINT   output, 6
        mov     ecx, ebx
        jmp     .scan
.scanned:
        mov     al, 0xFF
        out     dx, al
        out     dx, al
        add     ebp, [ebp + Case.windowSize]
        add     ebp, Case.window
        jmp     next

gdt:    dq      0
%assign ring 0
%rep 4
        DESCRIPTOR 0, 0xFFFFF, 0x9B | ring << 5, 0xC
        DESCRIPTOR 0, 0xFFFFF, 0x93 | ring << 5, 0xC
%assign ring ring + 1
%endrep
        DESCRIPTOR TSS, TSS_SIZE - 1, 0x89, 0
        DESCRIPTOR LDT, 0x1F, 0x82, 0
        DESCRIPTOR 0, 0xFFFF, 0xFB, 0
        DESCRIPTOR 0x00020010, 0xFFFFF, 0xF3, 0x8
        DESCRIPTOR 0x12345678, 0xFFFFF, 0xF3, 0xC
.end:

tss:    dd      0, KERNEL_STACK, STACK(0), STACK_TOP(1), STACK(1), STACK_TOP(2), STACK(2)
        times 0x66 - ($ - tss) db 0
        dw      IO_BITMAP - TSS
        times 0x21 db 0xFF
.end:

gdt_pointer:
        dw      GDT_SIZE - 1
        dd      GDT
idt_pointer:
        dw      8 * VECTORS - 1
        dd      IDT

; On a page apart from the code, or each write would make an emulator translate that again.
current         equ HARNESS + 0x1000
state           equ current + 4
output          equ state + State_size
