; The standard streams, and the state of any stream.

%include "library.inc"

global stdin, stdout, stderr, fflush, setbuf, setvbuf, feof, ferror, clearerr, fileno

; int fflush(FILE *stream), and the two that choose a buffer. Output is never held back, so all is done.
fflush:
setbuf:
setvbuf:
        xor     eax, eax
        ret

; int feof(FILE *stream)
feof:   mov     eax, [STACKED(1)]
        movzx   eax, byte [eax + Stream.at_end]
        ret

; int ferror(FILE *stream)
ferror: mov     eax, [STACKED(1)]
        movzx   eax, byte [eax + Stream.failed]
        ret

; void clearerr(FILE *stream)
clearerr:
        mov     eax, [STACKED(1)]
        mov     byte [eax + Stream.at_end], 0
        mov     byte [eax + Stream.failed], 0
        ret

; int fileno(FILE *stream)
fileno: mov     eax, [STACKED(1)]
        mov     eax, [eax + Stream.descriptor]
        ret

section .data
; As in C, these are pointers: pass `dword [stdout]`, not `stdout`.
stdin:  dd input_stream
stdout: dd output_stream
stderr: dd error_stream

;                 descriptor, next, end, buffer, state
input_stream:  dd 0, input_buffer, input_buffer, input_buffer, 0
output_stream: dd 1, 0, 0, 0, 0
error_stream:  dd 2, 0, 0, 0, 0

section .bss
        resb UNGET_ROOM
input_buffer:
        resb STREAM_BUFFER_SIZE
