; Writing to a stream, and collecting characters so that one function makes one system call.

%include "library.inc"

global __write_stream, __open_output, __put_character, __put_bytes, __put_many, __close_output
extern write

; Writes the ECX bytes at EDX to the stream at EAX. Returns how many were written.
__write_stream:
        BEGIN
        mov     ebx, eax
        mov     esi, edx
        mov     edi, ecx
        push    ecx
.more:  test    edi, edi
        jz      .done
        push    edi
        push    esi
        push    dword [ebx + Stream.descriptor]
        call    write
        add     esp, 12
        test    eax, eax
        jle     .failed
        add     esi, eax                ; a pipe may take only a part
        sub     edi, eax
        jmp     .more
.failed:
        mov     byte [ebx + Stream.failed], 1
.done:  pop     eax
        sub     eax, edi
        RETURN

; The routines below work on the Output at EDI, and change no register unless they say so.

; Prepares it for the stream at EAX. Changes EAX.
__open_output:
        mov     [edi + Output.stream], eax
        lea     eax, [edi + Output.buffer]
        mov     [edi + Output.next], eax
        lea     eax, [edi + Output_size]
        mov     [edi + Output.end], eax
        mov     dword [edi + Output.count], 0
        mov     dword [edi + Output.failed], 0
        ret

; Puts the character in AL.
__put_character:
        push    edx
        inc     dword [edi + Output.count]
        mov     edx, [edi + Output.next]
        cmp     edx, [edi + Output.end]
        jne     .store
        cmp     dword [edi + Output.stream], 0
        je      .done                   ; a string that is full: only count
        call    empty_buffer
        mov     edx, [edi + Output.next]
.store: mov     [edx], al
        inc     dword [edi + Output.next]
.done:  pop     edx
        ret

; Puts the character in AL, ECX times if that is positive. Changes ECX.
__put_many:
        test    ecx, ecx
        jle     .done
.next:  call    __put_character
        loop    .next
.done:  ret

; Puts the ECX bytes at EDX. Changes EAX, ECX and EDX.
__put_bytes:
        jecxz   .done
.next:  mov     al, [edx]
        inc     edx
        call    __put_character
        loop    .next
.done:  ret

; Writes what is left. Returns in EAX the count of all characters, or -1 if a write failed.
__close_output:
        call    empty_buffer
        mov     eax, [edi + Output.count]
        or      eax, [edi + Output.failed]
        ret

empty_buffer:
        pushad
        lea     edx, [edi + Output.buffer]
        mov     ebx, [edi + Output.next]
        sub     ebx, edx
        mov     [edi + Output.next], edx
        mov     eax, [edi + Output.stream]
        mov     ecx, ebx
        call    __write_stream
        cmp     eax, ebx
        je      .done
        mov     dword [edi + Output.failed], -1
.done:  popad
        ret
