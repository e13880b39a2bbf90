; Loading an ELF32 executable, with the addresses and permissions that Linux would give it.

ELF_MAGIC       equ `\x7FELF`
ET_EXEC         equ 2
EM_386          equ 3
PT_LOAD         equ 1
PT_INTERP       equ 3
PF_W            equ 2
MAX_SEGMENTS    equ 128

struc ElfHeader
    .magic:         resd 1
                    resb 12
    .type:          resw 1
    .machine:       resw 1
                    resd 1
    .entry:         resd 1
    .segments:      resd 1              ; where in the file the ElfSegments are
                    resb 10
    .segmentSize:   resw 1
    .segmentCount:  resw 1
                    resb 6
endstruc

struc ElfSegment
    .type:          resd 1
    .offset:        resd 1
    .address:       resd 1
                    resd 1
    .fileSize:      resd 1
    .memorySize:    resd 1              ; what is beyond .fileSize is zeros: the .bss
    .flags:         resd 1
                    resd 1
endstruc

section .text

; Copies bytes of the program that is being loaded. Gives how many there were.
; EAX = to, EDX = the offset in its file, ECX = the count, a page at most
ReadProgram:
    push    ebx
    push    edi
    mov     edi, eax
    cmp     dword [g_loadingProgram], 0
    je      .fromBootBlock
    mov     [g_hostRequest + HostRequest.position], edx
    mov     eax, HOST_READ_PROGRAM
    mov     edx, [g_loadingProgram]
    call    AskHost
    mov     ebx, eax
    mov     edx, g_hostBuffer
    jmp     .copy
.fromBootBlock:
    mov     eax, [g_bootBlock]
    mov     ebx, [eax + BootBlock.programSize]
    sub     ebx, edx
    jae     .inFile
    xor     ebx, ebx
.inFile:
    cmp     ebx, ecx
    cmova   ebx, ecx
    add     edx, eax
    add     edx, [eax + BootBlock.programOffset]
.copy:
    mov     eax, edi
    mov     ecx, ebx
    call    CopyBytes
    mov     eax, ebx
    pop     edi
    pop     ebx
    ret

; Reads a program's headers, and checks all that can be checked before loading it. Gives 0 or -ENOEXEC.
; EAX = the program's number
ReadHeaders:
    push    ebx
    mov     [g_loadingProgram], eax
    mov     eax, g_elfHeader
    xor     edx, edx
    mov     ecx, ElfHeader_size
    call    ReadProgram
    cmp     eax, ElfHeader_size
    jne     .refuse
    cmp     dword [g_elfHeader + ElfHeader.magic], ELF_MAGIC
    jne     .refuse
    cmp     word [g_elfHeader + ElfHeader.type], ET_EXEC
    jne     .refuse
    cmp     word [g_elfHeader + ElfHeader.machine], EM_386
    jne     .refuse
    cmp     word [g_elfHeader + ElfHeader.segmentSize], ElfSegment_size
    jne     .refuse

    movzx   ebx, word [g_elfHeader + ElfHeader.segmentCount]
    test    ebx, ebx
    jz      .refuse
    cmp     ebx, MAX_SEGMENTS
    ja      .refuse
    imul    ebx, ElfSegment_size
    mov     eax, ga_segments
    mov     edx, [g_elfHeader + ElfHeader.segments]
    mov     ecx, ebx
    call    ReadProgram
    cmp     eax, ebx
    jne     .refuse
    add     ebx, ga_segments
    mov     [g_segmentsEnd], ebx
.next:
    sub     ebx, ElfSegment_size
    mov     eax, ebx
    call    CheckSegment
    test    eax, eax
    js      .done
    cmp     ebx, ga_segments
    ja      .next
    jmp     .done
.refuse:
    mov     eax, -ENOEXEC
.done:
    pop     ebx
    ret

; Gives 0 or -ENOEXEC.
; EAX = an ElfSegment
CheckSegment:
    cmp     dword [eax + ElfSegment.type], PT_INTERP
    je      .refuse                     ; it needs a dynamic linker
    cmp     dword [eax + ElfSegment.type], PT_LOAD
    jne     .accept
    mov     ecx, [eax + ElfSegment.memorySize]
    cmp     ecx, [eax + ElfSegment.fileSize]
    jb      .refuse
    jecxz   .accept
    mov     edx, [eax + ElfSegment.address]
    cmp     edx, USER_START
    jb      .refuse
    add     edx, ecx
    jc      .refuse
    cmp     edx, USER_STACK_LIMIT
    ja      .refuse
.accept:
    xor     eax, eax
    ret
.refuse:
    mov     eax, -ENOEXEC
    ret

; Loads every segment, and starts the heap on the page after the last. Gives 0 or -ENOMEM.
LoadSegments:
    push    ebx
    push    esi
    mov     ebx, ga_segments
    mov     esi, USER_START
.next:
    cmp     dword [ebx + ElfSegment.type], PT_LOAD
    jne     .skip
    mov     eax, [ebx + ElfSegment.memorySize]
    test    eax, eax
    jz      .skip
    add     eax, [ebx + ElfSegment.address]
    cmp     eax, esi
    cmova   esi, eax
    mov     eax, ebx
    call    LoadSegment
    test    eax, eax
    js      .done
.skip:
    add     ebx, ElfSegment_size
    cmp     ebx, [g_segmentsEnd]
    jb      .next

    ROUND_UP_TO_PAGE esi
    mov     eax, [g_current]
    mov     [eax + Process.heapStart], esi
    mov     [eax + Process.heapEnd], esi
    xor     eax, eax
.done:
    pop     esi
    pop     ebx
    ret

; Linux maps whole pages of the file, so a program that reads a little outside a segment finds the file's
; neighbouring bytes. So do we. Gives 0 or -ENOMEM.
; EAX = an ElfSegment
LoadSegment:
    push    ebx
    push    esi
    push    edi
    mov     ebx, eax
    mov     esi, [ebx + ElfSegment.address]
    mov     edi, esi
    mov     edx, esi
    and     esi, PAGE_MASK              ; ESI = the page to fill
    add     edi, [ebx + ElfSegment.fileSize]    ; EDI = where the file's bytes end
    add     edx, [ebx + ElfSegment.memorySize]
    cmp     edi, edx
    jne     .map                        ; a .bss follows, and must be zeros
    ROUND_UP_TO_PAGE edi
.map:
    ROUND_UP_TO_PAGE edx
    mov     eax, esi
    mov     ecx, USER_READS
    test    dword [ebx + ElfSegment.flags], PF_W
    jz      .permitted
    mov     ecx, USER_WRITES
.permitted:
    call    MapPages
    test    eax, eax
    js      .done

.next:
    xor     eax, eax
    cmp     esi, edi
    jae     .done
    mov     eax, esi
    call    FindEntry
    mov     eax, [eax]
    ENTRY_TO_PAGE eax                   ; by its kernel address even a read-only page can be written
    mov     edx, esi
    sub     edx, [ebx + ElfSegment.address]
    add     edx, [ebx + ElfSegment.offset]
    mov     ecx, edi
    sub     ecx, esi
    cmp     ecx, PAGE_SIZE
    jbe     .read
    mov     ecx, PAGE_SIZE
.read:
    call    ReadProgram
    add     esi, PAGE_SIZE
    jmp     .next
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

section .bss

g_loadingProgram:   resd 1
g_elfHeader:        resb ElfHeader_size
g_segmentsEnd:      resd 1
ga_segments:        resb MAX_SEGMENTS * ElfSegment_size
