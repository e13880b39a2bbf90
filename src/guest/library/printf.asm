; The printf family. Each member finds its target, its format and its arguments, and calls __format.
; A va_list is the address of the first of the arguments that follow the format.

%include "library.inc"

global printf, fprintf, sprintf, snprintf, vprintf, vfprintf, vsprintf, vsnprintf
global __printf_chk, __fprintf_chk, __sprintf_chk, __snprintf_chk
extern stdout, __format, __open_output, __close_output

; int printf(const char *format, ...)
printf: mov     eax, [stdout]
        lea     edx, [STACKED(1)]
        jmp     to_stream

; int fprintf(FILE *stream, const char *format, ...)
fprintf:
        mov     eax, [STACKED(1)]
        lea     edx, [STACKED(2)]
        jmp     to_stream

; int vprintf(const char *format, va_list arguments)
vprintf:
        mov     eax, [stdout]
        mov     edx, [STACKED(1)]
        mov     ecx, [STACKED(2)]
        jmp     to_stream.listed

; int vfprintf(FILE *stream, const char *format, va_list arguments)
vfprintf:
        mov     eax, [STACKED(1)]
        mov     edx, [STACKED(2)]
        mov     ecx, [STACKED(3)]
        jmp     to_stream.listed

; int sprintf(char *text, const char *format, ...)
sprintf:
        mov     eax, -1
        lea     edx, [STACKED(2)]
        jmp     to_string

; int snprintf(char *text, unsigned room, const char *format, ...)
snprintf:
        mov     eax, [STACKED(2)]
        lea     edx, [STACKED(3)]
        jmp     to_string

; int vsprintf(char *text, const char *format, va_list arguments)
vsprintf:
        mov     eax, -1
        mov     edx, [STACKED(2)]
        mov     ecx, [STACKED(3)]
        jmp     to_string.listed

; int vsnprintf(char *text, unsigned room, const char *format, va_list arguments)
vsnprintf:
        mov     eax, [STACKED(2)]
        mov     edx, [STACKED(3)]
        mov     ecx, [STACKED(4)]
        jmp     to_string.listed

; What glibc's headers call under _FORTIFY_SOURCE. Further arguments stand before the format.
__printf_chk:
        mov     eax, [stdout]
        lea     edx, [STACKED(2)]
        jmp     to_stream

__fprintf_chk:
        mov     eax, [STACKED(1)]
        lea     edx, [STACKED(3)]
        jmp     to_stream

__sprintf_chk:
        mov     eax, [STACKED(3)]
        lea     edx, [STACKED(4)]
        jmp     to_string

__snprintf_chk:
        mov     eax, [STACKED(2)]
        lea     edx, [STACKED(5)]
        jmp     to_string

; EAX is the stream. EDX points at the format's place on the stack, where the arguments follow it.
to_stream:
        lea     ecx, [edx + 4]
        mov     edx, [edx]
.listed:                                ; EDX is the format, and ECX the va_list
        BEGIN Output_size
        mov     edi, esp
        call    __open_output
        call    __format
        call    __close_output
        RETURN

; The same, to the string that is the first argument. EAX is its room, the zero byte included.
to_string:
        lea     ecx, [edx + 4]
        mov     edx, [edx]
.listed:
        BEGIN Output_size
        mov     edi, esp
        mov     esi, [ARGUMENT(1)]
        test    eax, eax
        jnz     .has_room
        lea     esi, [edi + Output.buffer]      ; the caller wants only the length
        inc     eax
.has_room:
        lea     ebx, [esi + eax - 1]
        xor     eax, eax
        call    __open_output
        mov     [edi + Output.next], esi
        mov     [edi + Output.end], ebx
        call    __format
        mov     eax, [edi + Output.next]
        mov     byte [eax], 0
        mov     eax, [edi + Output.count]
        RETURN
