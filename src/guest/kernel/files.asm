; Files and directories. They are the host's, and the host follows the paths; the kernel keeps each open
; file's position and what it may be used for.

O_ACCESS_MODE   equ 3
MAX_POSITION    equ 7FFFFFFFh

section .rodata

g_fileDriver:
    dd      ReadFile, WriteFile, CloseFile

section .text

; Asks the host to do something with a path, from the working directory. Gives its answer.
; EAX = the user address of the path, EDX = a HOST_ operation
AskAboutPath:
    push    ebx
    mov     ebx, edx
    mov     edx, eax
    mov     eax, g_hostBuffer
    mov     ecx, MAX_PATH
    call    ReadUserString
    test    eax, eax
    js      .done
    mov     ecx, eax
    mov     edx, [g_current]
    mov     edx, [edx + Process.folder]
    mov     eax, ebx
    call    AskHost
.done:
    pop     ebx
    ret

; open(path, flags, mode)
SYS_open:
    push    ebp
    mov     ebp, esp
    push    ebx
    push    esi
    call    ScheduleIfDue

    ; Make sure of our own tables first: a file that the host has created cannot be taken back.
    xor     eax, eax
    call    FindFreeDescriptor
    test    eax, eax
    js      .done
    mov     esi, eax
    xor     eax, eax
    call    FindFreeFile
    mov     ebx, eax
    mov     eax, -ENFILE
    test    ebx, ebx
    jz      .done

    mov     eax, [ebp + ARG2]           ; flags
    mov     [g_hostRequest + HostRequest.flags], eax
    mov     eax, [ebp + ARG3]           ; mode
    mov     [g_hostRequest + HostRequest.mode], eax
    mov     eax, [ebp + ARG1]           ; path
    mov     edx, HOST_OPEN
    call    AskAboutPath
    test    eax, eax
    js      .done
    mov     [ebx + File.handle], eax
    mov     dword [ebx + File.driver], g_fileDriver

    mov     ecx, [ebp + ARG2]
    lea     eax, [ecx + 1]              ; turns the modes 0, 1 and 2 into MAY_READ, MAY_WRITE and both
    and     eax, O_ACCESS_MODE
    test    ecx, O_APPEND
    jz      .access
    or      eax, APPENDS
.access:
    mov     [ebx + File.access], eax
    mov     edx, ebx
    test    ecx, O_CLOEXEC
    jz      .attach
    or      edx, CLOSE_ON_EXEC
.attach:
    mov     eax, esi
    call    AttachDescriptor
.done:
    pop     esi
    pop     ebx
    pop     ebp
    ret

; creat(path, mode)
SYS_creat:
    push    ebp
    mov     ebp, esp
    push    dword [ebp + ARG2]          ; mode
    push    O_WRONLY | O_CREAT | O_TRUNC
    push    dword [ebp + ARG1]          ; path
    call    SYS_open
    add     esp, 12
    pop     ebp
    ret

; Driver.read
ReadFile:
    push    ebx
    push    esi
    push    edi
    push    ebp
    mov     ebx, eax
    mov     edi, edx
    mov     esi, ecx                    ; ESI = the bytes still wanted
    xor     ebp, ebp                    ; EBP = the bytes read
.next:
    mov     eax, [ebx + File.position]
    mov     [g_hostRequest + HostRequest.position], eax
    mov     ecx, HOST_BUFFER_SIZE
    cmp     ecx, esi
    cmova   ecx, esi
    mov     edx, [ebx + File.handle]
    mov     eax, HOST_READ
    call    AskHost
    test    eax, eax
    jle     .ended
    add     [ebx + File.position], eax
    mov     ecx, eax
    lea     eax, [edi + ebp]
    add     ebp, ecx
    sub     esi, ecx
    mov     edx, g_hostBuffer
    call    CopyBytes
    test    esi, esi
    jnz     .next
.ended:
    test    ebp, ebp                    ; an error is told only if nothing came before it
    cmovnz  eax, ebp
    pop     ebp
    pop     edi
    pop     esi
    pop     ebx
    ret

; Driver.write
WriteFile:
    push    ebx
    push    esi
    push    edi
    mov     ebx, eax
    mov     esi, edx
    mov     edi, ecx
    test    dword [ebx + File.access], APPENDS
    jz      .placed
    call    FileSize
    test    eax, eax
    js      .done
    mov     [ebx + File.position], eax
.placed:
    mov     eax, [ebx + File.position]
    mov     [g_hostRequest + HostRequest.position], eax
    add     eax, edi
    cmp     eax, MAX_POSITION
    mov     eax, -EFBIG
    ja      .done
    mov     eax, [ebx + File.handle]
    mov     [g_hostRequest + HostRequest.handle], eax
    mov     eax, HOST_WRITE
    mov     edx, esi
    mov     ecx, edi
    call    SendToHost
    test    eax, eax
    js      .done
    add     [ebx + File.position], eax
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Driver.close
CloseFile:
    mov     edx, [eax + File.handle]
    mov     eax, HOST_CLOSE
    xor     ecx, ecx
    jmp     AskHost

; Gives a file's size, or an error.
; EAX = the File
FileSize:
    mov     edx, [eax + File.handle]
    mov     eax, HOST_SIZE
    xor     ecx, ecx
    jmp     AskHost

; lseek(fd, offset, whence)
SYS_lseek:
    push    ebp
    mov     ebp, esp
    push    ebx
    mov     eax, [ebp + ARG1]           ; fd
    call    FindFile
    mov     ebx, eax
    mov     eax, -EBADF
    test    ebx, ebx
    jz      .done
    mov     ecx, [ebp + ARG3]           ; whence
    cmp     ecx, SEEK_END
    ja      .invalid
    mov     eax, -ESPIPE
    cmp     dword [ebx + File.driver], g_fileDriver
    jne     .done

    xor     eax, eax
    cmp     ecx, SEEK_SET
    je      .move
    mov     eax, [ebx + File.position]
    cmp     ecx, SEEK_CUR
    je      .move
    mov     eax, ebx
    call    FileSize
    test    eax, eax
    js      .done
.move:
    add     eax, [ebp + ARG2]           ; offset
    jo      .overflow
    js      .invalid
    mov     [ebx + File.position], eax
    jmp     .done
.overflow:
    mov     eax, -EOVERFLOW
    jmp     .done
.invalid:
    mov     eax, -EINVAL
.done:
    pop     ebx
    pop     ebp
    ret

; access(path, mode)
SYS_access:
    call    ScheduleIfDue
    mov     eax, [esp + 8]              ; mode
    cmp     eax, R_OK | W_OK | X_OK
    ja      .invalid
    mov     [g_hostRequest + HostRequest.mode], eax
    mov     eax, [esp + 4]              ; path
    mov     edx, HOST_ACCESS
    call    AskAboutPath
    ret
.invalid:
    mov     eax, -EINVAL
    ret

; unlink(path)
SYS_unlink:
    call    ScheduleIfDue
    mov     eax, [esp + 4]              ; path
    mov     edx, HOST_UNLINK
    call    AskAboutPath
    ret

; mkdir(path, mode)
SYS_mkdir:
    call    ScheduleIfDue
    mov     eax, [esp + 8]              ; mode
    mov     [g_hostRequest + HostRequest.mode], eax
    mov     eax, [esp + 4]              ; path
    mov     edx, HOST_MAKE_FOLDER
    call    AskAboutPath
    ret

; rmdir(path)
SYS_rmdir:
    call    ScheduleIfDue
    mov     eax, [esp + 4]              ; path
    mov     edx, HOST_REMOVE_FOLDER
    call    AskAboutPath
    ret

; chdir(path)
SYS_chdir:
    call    ScheduleIfDue
    mov     eax, [esp + 4]              ; path
    mov     edx, HOST_FIND_FOLDER
    call    AskAboutPath
    test    eax, eax
    js      .done
    mov     edx, [g_current]
    mov     [edx + Process.folder], eax
    xor     eax, eax
.done:
    ret

; rename(old, new)
SYS_rename:
    call    ScheduleIfDue
    mov     eax, g_hostBuffer + MAX_PATH    ; where the host looks for a second path
    mov     edx, [esp + 8]              ; new
    mov     ecx, MAX_PATH
    call    ReadUserString
    test    eax, eax
    js      .done
    mov     eax, [esp + 4]              ; old
    mov     edx, HOST_RENAME
    call    AskAboutPath
.done:
    ret
