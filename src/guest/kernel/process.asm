; The table of processes.

section .text

SetUpProcesses:
    mov     eax, MAX_PROCESSES * ProcessPages_size
    call    ReservePages
    mov     [g_processPages], eax
    ret

; Prepares a free slot, with an address space that holds only the kernel. Gives the Process, or 0 if the
; table is full. The slot counts as free until AdmitProcess.
CreateProcess:
    push    ebx
    push    esi
    mov     ebx, ga_processes
    mov     esi, [g_processPages]
.search:
    cmp     dword [ebx + Process.state], STATE_FREE
    je      .found
    add     ebx, Process_size
    add     esi, ProcessPages_size
    cmp     ebx, ga_processes.end
    jb      .search
    xor     eax, eax
    jmp     .done
.found:
    mov     eax, ebx
    mov     ecx, Process_size / 4
    call    ClearDwords
    mov     [ebx + Process.pages], esi
    lea     eax, [esi + ProcessPages.directory - KERNEL_BASE]
    mov     [ebx + Process.cr3], eax
    mov     eax, esi
    call    SetUpProcessPages
    mov     eax, ebx
.done:
    pop     esi
    pop     ebx
    ret

; EAX = the ProcessPages
SetUpProcessPages:
    push    ebx
    mov     ebx, eax
    mov     ecx, ProcessPages.stack / 4
    call    ClearDwords

    ; The kernel is in every address space, but without PAGE_USER: ring 3 cannot touch it.
    lea     eax, [ebx + ProcessPages.directory + USER_TABLES * 4]
    mov     edx, g_bootDirectory + USER_TABLES * 4
    mov     ecx, (MAX_MEMORY >> TABLE_SHIFT) * 4
    call    CopyBytes

    ; The kernel stack fills the last entries of a table of its own. Nothing is mapped below it, so an
    ; overflow faults and harms nothing.
    lea     eax, [ebx + ProcessPages.stackTable - KERNEL_BASE + PAGE_PRESENT + PAGE_WRITABLE]
    mov     [ebx + ProcessPages.directory + ((KERNEL_STACK_TOP - 1) >> TABLE_SHIFT) * 4], eax
    lea     eax, [ebx + ProcessPages.stack - KERNEL_BASE + PAGE_PRESENT + PAGE_WRITABLE]
    mov     ecx, TABLE_ENTRIES - KERNEL_STACK_SIZE / PAGE_SIZE
.next:
    mov     [ebx + ProcessPages.stackTable + ecx * 4], eax
    add     eax, PAGE_SIZE
    inc     ecx
    cmp     ecx, TABLE_ENTRIES
    jb      .next
    pop     ebx
    ret

; Lets a new process run. Gives its pid.
; EAX = the Process
AdmitProcess:
    lea     edx, [eax + Process_size]
    cmp     edx, [g_processesEnd]
    jbe     .inRange
    mov     [g_processesEnd], edx
.inRange:
    inc     dword [g_liveProcesses]
    inc     dword [g_lastPid]
    mov     edx, [g_lastPid]
    mov     [eax + Process.pid], edx
    mov     dword [eax + Process.state], STATE_READY
    mov     eax, edx
    ret

; Names the current process after the last part of a path.
; EAX = the path
NameProcess:
    push    ebx
    mov     ebx, [g_current]
.restart:
    xor     ecx, ecx
.next:
    mov     dl, [eax]
    inc     eax
    cmp     dl, '/'
    je      .restart
    test    dl, dl
    jz      .done
    cmp     ecx, NAME_SIZE - 1
    je      .next
    mov     [ebx + Process.name + ecx], dl
    inc     ecx
    jmp     .next
.done:
    mov     byte [ebx + Process.name + ecx], 0
    pop     ebx
    ret

section .data

g_processesEnd:     dd ga_processes     ; no slot from here on has been used, so searches stop here

section .bss

g_current:          resd 1              ; the Process that has the CPU
g_liveProcesses:    resd 1              ; those that have not ended
g_lastPid:          resd 1
g_processPages:     resd 1
ga_processes:       resb MAX_PROCESSES * Process_size
.end:
