; Output without a format.

%include "library.inc"

global puts, fputs, putchar, fputc, putc, fwrite
extern stdout, strlen, __write_stream, __open_output, __put_bytes, __put_character, __close_output

; int puts(const char *text) adds a line feed.
puts:   BEGIN Output_size
        mov     edi, esp
        mov     eax, [stdout]
        call    __open_output
        push    dword [ARGUMENT(1)]
        call    strlen
        mov     ecx, eax
        pop     edx
        call    __put_bytes
        mov     al, 10
        call    __put_character
        call    __close_output
        RETURN

; int fputs(const char *text, FILE *stream)
fputs:  BEGIN
        push    dword [ARGUMENT(1)]
        call    strlen
        mov     ebx, eax
        mov     ecx, eax
        pop     edx
        mov     eax, [ARGUMENT(2)]
        call    __write_stream
        cmp     eax, ebx
        mov     eax, 1
        je      .done
        mov     eax, EOF
.done:  RETURN

; int putchar(int character)
putchar:
        mov     eax, [stdout]
        jmp     fputc.write

; int fputc(int character, FILE *stream)
putc:
fputc:  mov     eax, [STACKED(2)]
.write: lea     edx, [STACKED(1)]       ; the argument's low byte is the character
        mov     ecx, 1
        call    __write_stream
        dec     eax
        jnz     .done                   ; nothing was written, and EAX is EOF
        mov     al, [STACKED(1)]
.done:  ret

; unsigned fwrite(const void *items, unsigned size, unsigned count, FILE *stream)
fwrite: mov     ecx, [STACKED(2)]
        imul    ecx, [STACKED(3)]
        mov     edx, [STACKED(1)]
        mov     eax, [STACKED(4)]
        call    __write_stream
        test    eax, eax
        jz      .done
        xor     edx, edx
        div     dword [STACKED(2)]
.done:  ret
