; Streams on files.

%include "library.inc"
%include "calls.inc"

global fopen, fclose, fseek, ftell, rewind, remove
extern open, close, lseek, unlink, rmdir, malloc, free, errno

; FILE *fopen(const char *path, const char *mode)
fopen:  BEGIN
        mov     esi, [ARGUMENT(2)]
        lodsb
        mov     ebx, O_RDONLY
        cmp     al, 'r'
        je      .option
        mov     ebx, O_WRONLY | O_CREAT | O_TRUNC
        cmp     al, 'w'
        je      .option
        mov     ebx, O_WRONLY | O_CREAT | O_APPEND
        cmp     al, 'a'
        je      .option
        mov     dword [errno], EINVAL
        jmp     .failed

.option:
        lodsb
        cmp     al, 'x'
        jne     .not_exclusive
        or      ebx, O_EXCL
.not_exclusive:
        cmp     al, '+'
        jne     .not_both
        and     ebx, ~O_WRONLY
        or      ebx, O_RDWR
.not_both:
        test    al, al
        jnz     .option

        push    Stream_size + UNGET_ROOM + STREAM_BUFFER_SIZE
        call    malloc
        test    eax, eax
        jz      .failed
        mov     edi, eax
        push    666q
        push    ebx
        push    dword [ARGUMENT(1)]
        call    open
        test    eax, eax
        js      .give_back

        mov     [edi + Stream.descriptor], eax
        lea     eax, [edi + Stream_size + UNGET_ROOM]
        mov     [edi + Stream.buffer], eax
        mov     [edi + Stream.next], eax
        mov     [edi + Stream.end], eax
        mov     byte [edi + Stream.at_end], 0
        mov     byte [edi + Stream.failed], 0
        mov     word [edi + Stream.allocated], 1
        mov     eax, edi
.done:  RETURN
.give_back:
        push    edi
        call    free
.failed:
        xor     eax, eax
        jmp     .done

; int fclose(FILE *stream)
fclose: BEGIN
        mov     ebx, [ARGUMENT(1)]
        push    dword [ebx + Stream.descriptor]
        call    close
        mov     esi, eax
        cmp     word [ebx + Stream.allocated], 0
        je      .done
        push    ebx
        call    free
.done:  mov     eax, esi
        RETURN

; int fseek(FILE *stream, long offset, int whence)
fseek:  BEGIN
        mov     ebx, [ARGUMENT(1)]
        mov     eax, [ARGUMENT(2)]
        cmp     dword [ARGUMENT(3)], SEEK_CUR
        jne     .seek
        add     eax, [ebx + Stream.next]        ; the descriptor is ahead by what waits in the buffer
        sub     eax, [ebx + Stream.end]
.seek:  push    dword [ARGUMENT(3)]
        push    eax
        push    dword [ebx + Stream.descriptor]
        call    lseek
        test    eax, eax
        js      .done
        mov     eax, [ebx + Stream.end]
        mov     [ebx + Stream.next], eax
        xor     eax, eax
        mov     [ebx + Stream.at_end], al
.done:  RETURN

; long ftell(FILE *stream)
ftell:  BEGIN
        mov     ebx, [ARGUMENT(1)]
        push    SEEK_CUR
        push    0
        push    dword [ebx + Stream.descriptor]
        call    lseek
        test    eax, eax
        js      .done
        add     eax, [ebx + Stream.next]
        sub     eax, [ebx + Stream.end]
.done:  RETURN

; void rewind(FILE *stream)
rewind: BEGIN
        mov     ebx, [ARGUMENT(1)]
        push    SEEK_SET
        push    0
        push    ebx
        call    fseek
        mov     byte [ebx + Stream.failed], 0
        RETURN

; int remove(const char *path) removes a file or an empty folder.
remove: push    dword [STACKED(1)]
        call    unlink
        add     esp, 4
        test    eax, eax
        jz      .done
        cmp     dword [errno], EISDIR
        je      rmdir
.done:  ret
