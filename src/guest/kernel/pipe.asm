; Pipes: a ring of bytes in the kernel, with a File for each end.

PIPE_SIZE       equ 64 * 1024           ; as in Linux; a power of two
PIPE_ATOMIC     equ 4096                ; a write of up to this much is never mixed with another

struc Pipe
    .ends:      resd 1                  ; MAY_READ and MAY_WRITE, for those still open; 0 marks a free entry
    .ring:      resd 1
    .start:     resd 1                  ; where in the ring the oldest byte is
    .count:     resd 1
endstruc

section .rodata

g_pipeDriver:
    dd      ReadPipe, WritePipe, ClosePipe

section .text

SetUpPipes:
    mov     eax, MAX_PIPES * PIPE_SIZE
    call    ReservePages
    mov     edx, ga_pipes
.next:
    mov     [edx + Pipe.ring], eax
    add     eax, PIPE_SIZE
    add     edx, Pipe_size
    cmp     edx, ga_pipes.end
    jb      .next
    ret

; pipe(fds)
SYS_pipe:
    push    ebp
    mov     ebp, esp
    push    ebx
    push    esi
    push    edi
    call    ScheduleIfDue
    mov     eax, [ebp + ARG1]           ; fds
    mov     edx, 8
    mov     ecx, USER_WRITES
    call    CheckUser
    test    eax, eax
    js      .done

    ; Find all that a pipe needs before taking any of it: two descriptors, two Files and a Pipe.
    xor     eax, eax
    call    FindFreeDescriptor
    test    eax, eax
    js      .done
    inc     eax
    call    FindFreeDescriptor
    test    eax, eax
    js      .done
    xor     eax, eax
    call    FindFreeFile
    test    eax, eax
    jz      .full
    mov     esi, eax
    call    FindFreeFile
    test    eax, eax
    jz      .full
    mov     edi, eax
    mov     ebx, ga_pipes
.search:
    cmp     dword [ebx + Pipe.ends], 0
    je      .found
    add     ebx, Pipe_size
    cmp     ebx, ga_pipes.end
    jb      .search
.full:
    mov     eax, -ENFILE
    jmp     .done

.found:
    mov     dword [ebx + Pipe.count], 0
    mov     eax, esi
    mov     edx, ebx
    mov     ecx, MAY_READ
    call    OpenPipeEnd
    mov     esi, [ebp + ARG1]
    mov     [esi], eax
    mov     eax, edi
    mov     edx, ebx
    mov     ecx, MAY_WRITE
    call    OpenPipeEnd
    mov     [esi + 4], eax
    xor     eax, eax
.done:
    pop     edi
    pop     esi
    pop     ebx
    pop     ebp
    ret

; Gives the end's descriptor.
; EAX = an unused File, EDX = the Pipe, ECX = MAY_READ or MAY_WRITE
OpenPipeEnd:
    or      [edx + Pipe.ends], ecx
    mov     dword [eax + File.driver], g_pipeDriver
    mov     [eax + File.handle], edx
    mov     [eax + File.access], ecx
    push    eax
    xor     eax, eax
    call    FindFreeDescriptor
    pop     edx
    jmp     AttachDescriptor

; Driver.read: waits for some bytes. With no writer left, an empty pipe is at its end.
ReadPipe:
    push    ebx
    push    esi
    push    edi
    push    ebp
    mov     ebx, [eax + File.handle]
    mov     edi, edx
    mov     esi, ecx
    xor     ebp, ebp                    ; EBP = the bytes read
.look:
    cmp     dword [ebx + Pipe.count], 0
    jne     .take
    test    dword [ebx + Pipe.ends], MAY_WRITE
    jz      .done
    mov     eax, WAIT_PIPE_DATA
    call    Sleep
    jmp     .look

.take:
    ; One run of bytes: no more than are wanted, than there are, or than lie before the ring wraps.
    mov     ecx, PIPE_SIZE
    sub     ecx, [ebx + Pipe.start]
    cmp     ecx, [ebx + Pipe.count]
    cmova   ecx, [ebx + Pipe.count]
    cmp     ecx, esi
    cmova   ecx, esi
    jecxz   .taken
    lea     eax, [edi + ebp]
    mov     edx, [ebx + Pipe.ring]
    add     edx, [ebx + Pipe.start]
    add     [ebx + Pipe.start], ecx
    and     dword [ebx + Pipe.start], PIPE_SIZE - 1
    sub     [ebx + Pipe.count], ecx
    add     ebp, ecx
    sub     esi, ecx
    call    CopyBytes
    jmp     .take
.taken:
    mov     eax, WAIT_PIPE_ROOM
    call    WakeAll
.done:
    mov     eax, ebp
    pop     ebp
    pop     edi
    pop     esi
    pop     ebx
    ret

; Driver.write: waits for room until all is written. With no reader left, SIGPIPE ends the writer.
WritePipe:
    push    ebx
    push    esi
    push    edi
    push    ecx                         ; the result
    mov     ebx, [eax + File.handle]
    mov     esi, edx
    mov     edi, ecx                    ; EDI = the bytes still to write
.look:
    test    dword [ebx + Pipe.ends], MAY_READ
    jz      .broken
    mov     ecx, PIPE_SIZE
    sub     ecx, [ebx + Pipe.count]     ; ECX = the room
    cmp     ecx, edi
    jae     .put
    cmp     ecx, PIPE_ATOMIC
    jae     .put
    mov     eax, WAIT_PIPE_ROOM
    call    Sleep
    jmp     .look

.put:
    ; One run of bytes: no more than fit, than are left, or than lie before the ring wraps.
    mov     eax, [ebx + Pipe.start]
    add     eax, [ebx + Pipe.count]
    and     eax, PIPE_SIZE - 1
    mov     edx, PIPE_SIZE
    sub     edx, eax
    cmp     ecx, edx
    cmova   ecx, edx
    cmp     ecx, edi
    cmova   ecx, edi
    add     eax, [ebx + Pipe.ring]
    mov     edx, esi
    add     [ebx + Pipe.count], ecx
    add     esi, ecx
    sub     edi, ecx
    call    CopyBytes
    mov     eax, WAIT_PIPE_DATA
    call    WakeAll
    test    edi, edi
    jnz     .look
    pop     eax
    pop     edi
    pop     esi
    pop     ebx
    ret

.broken:
    mov     eax, SIGPIPE
    call    EndProcess

; Driver.close: those who wait at the other end must learn that they wait in vain.
ClosePipe:
    mov     edx, [eax + File.handle]
    mov     eax, [eax + File.access]
    xor     [edx + Pipe.ends], eax
    mov     eax, WAIT_PIPE_DATA
    call    WakeAll
    mov     eax, WAIT_PIPE_ROOM
    jmp     WakeAll

section .bss

ga_pipes:   resb MAX_PIPES * Pipe_size
.end:
