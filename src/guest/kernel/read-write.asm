; read and write. Each checks the descriptor and the buffer, and leaves the rest to the file's driver:
; console.asm, files.asm or pipe.asm.

section .text

; write(fd, buffer, count)
SYS_write:
    push    ebp
    mov     ebp, esp
    push    ebx
    call    ScheduleIfDue

    mov     eax, [ebp + ARG1]           ; fd
    call    FindFile
    mov     ebx, eax
    mov     eax, -EBADF
    test    ebx, ebx
    jz      .done
    test    dword [ebx + File.access], MAY_WRITE
    jz      .done

    mov     eax, [ebp + ARG2]           ; buffer
    mov     edx, [ebp + ARG3]           ; count
    mov     ecx, USER_READS
    call    CheckUser
    test    eax, eax
    js      .done

    mov     ecx, [ebp + ARG3]
    jecxz   .done
    mov     edx, [ebp + ARG2]
    mov     eax, ebx
    mov     ebx, [ebx + File.driver]
    call    [ebx + Driver.write]
.done:
    pop     ebx
    pop     ebp
    ret

; read(fd, buffer, count)
SYS_read:
    push    ebp
    mov     ebp, esp
    push    ebx
    push    esi
    call    ScheduleIfDue

    mov     eax, [ebp + ARG1]           ; fd
    call    FindFile
    mov     ebx, eax
    mov     eax, -EBADF
    test    ebx, ebx
    jz      .done
    test    dword [ebx + File.access], MAY_READ
    jz      .done
    xor     esi, esi
    mov     edx, [ebp + ARG3]           ; count
    test    edx, edx
    js      .fault                      ; no buffer is that large
    jnz     .measure
    cmp     dword [ebx + File.driver], g_fileDriver
    je      .read                       ; even for no bytes, a directory must refuse
    xor     eax, eax
    jmp     .done

.measure:
    ; Programs often give a count far larger than their buffer. As in Linux, that is a fault only if the
    ; data reaches the end of their memory.
    mov     eax, [ebp + ARG2]           ; buffer
    mov     ecx, USER_WRITES
    call    UsableBytes
    mov     esi, eax
    test    esi, esi
    jz      .fault

.read:
    mov     ecx, esi
    mov     edx, [ebp + ARG2]
    mov     eax, ebx
    mov     ebx, [ebx + File.driver]
    call    [ebx + Driver.read]
    cmp     eax, esi
    jne     .done
    cmp     eax, [ebp + ARG3]
    je      .done
.fault:
    mov     eax, -EFAULT
.done:
    pop     esi
    pop     ebx
    pop     ebp
    ret
