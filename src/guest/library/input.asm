; Reading from a stream, through its buffer.

%include "library.inc"

global getchar, fgetc, getc, ungetc, fgets, gets, fread, __peek_stream
extern stdin, read

; Returns in EAX the next byte of the stream at EAX, or EOF, and leaves it unread. Changes no other register.
__peek_stream:
        push    ebx
        mov     ebx, eax
        mov     eax, [ebx + Stream.next]
        cmp     eax, [ebx + Stream.end]
        jne     .ready
        cmp     byte [ebx + Stream.at_end], 0
        jne     .nothing

        push    ecx
        push    edx
        push    STREAM_BUFFER_SIZE
        push    dword [ebx + Stream.buffer]
        push    dword [ebx + Stream.descriptor]
        call    read
        add     esp, 12
        pop     edx
        pop     ecx
        test    eax, eax
        setz    [ebx + Stream.at_end]
        jz      .nothing
        js      .failed
        add     eax, [ebx + Stream.buffer]
        mov     [ebx + Stream.end], eax
        mov     eax, [ebx + Stream.buffer]
        mov     [ebx + Stream.next], eax
.ready: movzx   eax, byte [eax]
        pop     ebx
        ret
.failed:
        mov     byte [ebx + Stream.failed], 1
.nothing:
        mov     eax, EOF
        pop     ebx
        ret

; int getchar(void)
getchar:
        mov     edx, [stdin]
        jmp     take

; int fgetc(FILE *stream)
getc:
fgetc:  mov     edx, [STACKED(1)]
; Takes the next byte of the stream at EDX into EAX. At the end, EAX is EOF and ZF is set.
take:   mov     eax, edx
        call    __peek_stream
        cmp     eax, EOF
        je      .done
        inc     dword [edx + Stream.next]
.done:  ret

; int ungetc(int character, FILE *stream)
ungetc: mov     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
        cmp     eax, EOF
        je      .done
        mov     ecx, [edx + Stream.next]
        add     ecx, UNGET_ROOM
        cmp     ecx, [edx + Stream.buffer]
        je      .full
        sub     ecx, UNGET_ROOM + 1
        mov     [ecx], al
        mov     [edx + Stream.next], ecx
        mov     byte [edx + Stream.at_end], 0
        movzx   eax, al
.done:  ret
.full:  mov     eax, EOF
        ret

; char *fgets(char *line, int room, FILE *stream) keeps the line feed.
fgets:  BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     ebx, [ARGUMENT(2)]
        mov     edx, [ARGUMENT(3)]
        test    ebx, ebx
        jle     .nothing
.next:  dec     ebx
        jz      .end_line
        call    take
        jz      .no_more
        stosb
        cmp     al, 10
        jne     .next
.end_line:
        mov     byte [edi], 0
        mov     eax, [ARGUMENT(1)]
.done:  RETURN
.no_more:
        cmp     edi, [ARGUMENT(1)]
        jne     .end_line
.nothing:
        xor     eax, eax
        jmp     .done

; char *gets(char *line) drops it, and cannot know when the line is too long. Old programs call it.
gets:   BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     edx, [stdin]
.next:  call    take
        jz      fgets.no_more
        cmp     al, 10
        je      fgets.end_line
        stosb
        jmp     .next

; unsigned fread(void *items, unsigned size, unsigned count, FILE *stream)
fread:  BEGIN
        mov     edi, [ARGUMENT(1)]
        mov     ecx, [ARGUMENT(2)]
        imul    ecx, [ARGUMENT(3)]
        mov     edx, [ARGUMENT(4)]
        xor     eax, eax
        jecxz   .done
.next:  call    take
        jz      .count
        stosb
        loop    .next
.count: mov     eax, edi
        sub     eax, [ARGUMENT(1)]
        xor     edx, edx
        div     dword [ARGUMENT(2)]
.done:  RETURN
