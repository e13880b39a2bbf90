; Descriptors: close, dup and dup2.
;
; A descriptor is an index into its process's table. An entry there is the address of a File, or 0.

CLOSE_ON_EXEC   equ 1                   ; kept in an entry's lowest bit, which an address leaves free

section .text

; Gives the File of a descriptor, or 0.
; EAX = the descriptor
FindFile:
    cmp     eax, MAX_DESCRIPTORS
    jae     .none
    mov     edx, [g_current]
    mov     edx, [edx + Process.pages]
    mov     eax, [edx + ProcessPages.descriptors + eax * 4]
    and     eax, ~CLOSE_ON_EXEC
    ret
.none:
    xor     eax, eax
    ret

; Gives the lowest free descriptor from a number up, or -EMFILE.
; EAX = the number
FindFreeDescriptor:
    mov     edx, [g_current]
    mov     edx, [edx + Process.pages]
.next:
    cmp     eax, MAX_DESCRIPTORS
    jae     .full
    cmp     dword [edx + ProcessPages.descriptors + eax * 4], 0
    je      .done
    inc     eax
    jmp     .next
.full:
    mov     eax, -EMFILE
.done:
    ret

; Gives an unused File after a given one, or 0. It stays unused until a descriptor is attached to it.
; EAX = the File to search after, or 0 to search all
FindFreeFile:
    test    eax, eax
    jnz     .next
    mov     eax, ga_files - File_size
.next:
    add     eax, File_size
    cmp     eax, ga_files.end
    jae     .full
    cmp     dword [eax + File.users], 0
    jne     .next
    mov     dword [eax + File.position], 0
    ret
.full:
    xor     eax, eax
    ret

; Points a free descriptor at a File. Keeps EAX.
; EAX = the descriptor, EDX = the File, plus CLOSE_ON_EXEC if wanted
AttachDescriptor:
    mov     ecx, [g_current]
    cmp     eax, [ecx + Process.descriptorEnd]
    jb      .enter
    mov     [ecx + Process.descriptorEnd], eax
    inc     dword [ecx + Process.descriptorEnd]
.enter:
    mov     ecx, [ecx + Process.pages]
    mov     [ecx + ProcessPages.descriptors + eax * 4], edx
    and     edx, ~CLOSE_ON_EXEC
    inc     dword [edx + File.users]
    ret

; Gives 0 or -EBADF.
; EAX = the descriptor
CloseDescriptor:
    push    eax
    call    FindFile
    pop     ecx
    test    eax, eax
    jz      .notOpen
    mov     edx, [g_current]
    mov     edx, [edx + Process.pages]
    mov     dword [edx + ProcessPages.descriptors + ecx * 4], 0
    dec     dword [eax + File.users]
    jnz     .done
    mov     edx, [eax + File.driver]
    call    [edx + Driver.close]
.done:
    xor     eax, eax
    ret
.notOpen:
    mov     eax, -EBADF
    ret

; EAX = 0 to close all of the current process's descriptors, or CLOSE_ON_EXEC for those so marked
CloseDescriptors:
    push    ebx
    push    esi
    push    edi
    mov     edi, eax
    mov     eax, [g_current]
    mov     esi, [eax + Process.pages]
    mov     ebx, [eax + Process.descriptorEnd]
.next:
    dec     ebx
    js      .done
    mov     eax, [esi + ProcessPages.descriptors + ebx * 4]
    and     eax, edi
    cmp     eax, edi
    jne     .next
    mov     eax, ebx
    call    CloseDescriptor
    jmp     .next
.done:
    pop     edi
    pop     esi
    pop     ebx
    ret

; Gives a child the current process's descriptors.
; EAX = the child
CopyDescriptors:
    push    edi
    mov     edi, [eax + Process.pages]
    mov     edx, [g_current]
    mov     ecx, [edx + Process.descriptorEnd]
    mov     edx, [edx + Process.pages]
.next:
    dec     ecx
    js      .done
    mov     eax, [edx + ProcessPages.descriptors + ecx * 4]
    mov     [edi + ProcessPages.descriptors + ecx * 4], eax
    and     eax, ~CLOSE_ON_EXEC
    jz      .next
    inc     dword [eax + File.users]
    jmp     .next
.done:
    pop     edi
    ret

; close(fd)
SYS_close:
    mov     eax, [esp + 4]              ; fd
    call    CloseDescriptor
    ret

; dup(fd)
SYS_dup:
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
    xor     eax, eax
    call    FindFreeDescriptor
    test    eax, eax
    js      .done
    mov     edx, ebx
    call    AttachDescriptor
.done:
    pop     ebx
    pop     ebp
    ret

; dup2(old, new)
SYS_dup2:
    push    ebp
    mov     ebp, esp
    push    ebx
    mov     eax, [ebp + ARG1]           ; old
    call    FindFile
    mov     ebx, eax
    mov     eax, -EBADF
    test    ebx, ebx
    jz      .done
    cmp     dword [ebp + ARG2], MAX_DESCRIPTORS
    jae     .done
    mov     eax, [ebp + ARG2]           ; new
    cmp     eax, [ebp + ARG1]
    je      .done
    call    CloseDescriptor             ; it need not have been open
    mov     eax, [ebp + ARG2]
    mov     edx, ebx
    call    AttachDescriptor
.done:
    pop     ebx
    pop     ebp
    ret

section .bss

alignb 4
ga_files:   resb MAX_FILES * File_size
.end:
