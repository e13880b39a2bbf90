; Files: creates one, writes it, reads part of it back, and deletes it.
;
; The file is a real one, beside this program. No path can lead out of this folder.
;
; Try this:
;   1. Put a breakpoint on `mov eax, NR_unlink` and press F5. Open note.txt from the Explorer.
;   2. Change the path to "missing/note.txt". Now open gives -2, which is -ENOENT.
;   3. Tick the breakpoint for failed system calls in the Breakpoints view, to stop just where that happens.

%include "calls.inc"                ; NR_open, O_CREAT and the other numbers

section .data
path:       db      "note.txt", 0   ; a path ends in a zero byte
note:       db      "Note: this line has been to the disk and back.", 10
NOTE_SIZE   equ     $ - note

section .bss
BUFFER_SIZE equ     100
buffer:     resb    BUFFER_SIZE

section .text
global _start

_start:
    mov     eax, NR_open
    mov     ebx, path
    mov     ecx, O_RDWR | O_CREAT | O_TRUNC
    mov     edx, 644q               ; its permissions, in octal: rw-r--r--
    int     80h
    test    eax, eax
    js      failed
    mov     esi, eax                ; the descriptor

    mov     eax, NR_write
    mov     ebx, esi
    mov     ecx, note
    mov     edx, NOTE_SIZE
    int     80h
    test    eax, eax
    js      failed

    mov     eax, NR_lseek           ; back, to just after "Note: "
    mov     ebx, esi
    mov     ecx, 6
    mov     edx, SEEK_SET
    int     80h

    mov     eax, NR_read
    mov     ebx, esi
    mov     ecx, buffer
    mov     edx, BUFFER_SIZE
    int     80h
    test    eax, eax
    js      failed

    mov     edx, eax                ; print as many bytes as were read
    mov     eax, NR_write
    mov     ebx, 1
    mov     ecx, buffer
    int     80h

    mov     eax, NR_close
    mov     ebx, esi
    int     80h

    mov     eax, NR_unlink
    mov     ebx, path
    int     80h

    mov     eax, NR_exit
    mov     ebx, 0
    int     80h

; Exits with the number of the error.
failed:
    neg     eax
    mov     ebx, eax
    mov     eax, NR_exit
    int     80h
