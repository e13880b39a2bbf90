; read, write, close, dup, dup2 and ioctl on the standard streams, which are pipes.
%include "check.inc"

_start:
    mov     edi, 1023                   ; whatever started the test may have left descriptors open
.close:
    CALL_KERNEL close, edi
    dec     edi
    cmp     edi, 2
    ja      .close

    TRY     read, 0, buffer, 0
    TRY     read, 0, buffer, 3
    SHOW_BUFFER 3
    TRY     read, 0, 0, 1
    TRY     read, 0, _start, 1
    TRY     read, 0, KERNEL_ADDRESS, 1
    TRY     read, 0, buffer, -1
    TRY     read, 0, buffer, 100
    SHOW    "bytes 0, 255, 13 and 4", [buffer]
    TRY     read, 0, buffer, 100
    TRY     read, 0, buffer, 100
    TRY     read, 1, buffer, 1
    TRY     read, 7, buffer, 1
    TRY     read, -1, buffer, 1

    TRY     write, 1, "text", 4
    TRY     write, 1, buffer, 0
    TRY     write, 1, 0, 0
    TRY     write, 1, 0, 1
    TRY     write, 1, 65, 1
    TRY     write, 1, UNMAPPED, 1
    TRY     write, 1, KERNEL_ADDRESS, 1
    TRY     write, 1, buffer, -1
    TRY     write, 0, buffer, 1
    TRY     write, 1024, buffer, 1
    TRY     write, 2, "to standard error", 17

    TRY     dup, 1
    TRY     dup, 1
    TRY     write, 4, "copy", 4
    TRY     close, 3
    TRY     close, 3
    TRY     close, -1
    TRY     dup, 3
    TRY     dup, 4
    TRY     dup2, 1, 1
    TRY     dup2, 9, 9
    TRY     dup2, 9, 1
    TRY     dup2, 1, -1
    TRY     dup2, 1, 1024
    TRY     dup2, 1, 1023
    TRY     write, 1023, "last", 4
    TRY     dup2, 1, 2
    TRY     write, 2, "redirected", 10

    TRY     lseek, 1, 0, SEEK_CUR
    TRY     ioctl, 0, TCGETS, buffer
    TRY     ioctl, 1, TIOCGWINSZ, buffer
    TRY     ioctl, 9, TCGETS, buffer

    xor     edi, edi
.fill:
    inc     edi
    CALL_KERNEL dup, 1
    test    eax, eax
    jns     .fill
    SHOW    "the dup that fails", edi
    SHOW    "its error", eax
    TRY     creat, "never", 644q
    TRY     access, "never", F_OK
    TRY     close, 500
    TRY     pipe, ends
    TRY     dup, 0
    CALL_KERNEL exit, 0
