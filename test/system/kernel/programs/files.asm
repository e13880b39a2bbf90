; open, creat, read, write, lseek, access and unlink.
%include "check.inc"

LARGE   equ 200000

section .bss
large:  resb LARGE

section .text
_start:
    TRY     open, "a", O_RDONLY
    TRY     open, "", O_RDONLY
    TRY     open, 0, O_RDONLY
    TRY     open, KERNEL_ADDRESS, O_RDONLY
    TRY     creat, UNMAPPED, 644q
    TRY     creat, "missing/a", 644q
    TRY     creat, "a", 644q
    TRY     write, 3, "0123456789", 10
    TRY     read, 3, buffer, 1
    TRY     open, "a", O_RDONLY
    TRY     write, 4, buffer, 1
    TRY     read, 4, buffer, 4
    SHOW_BUFFER 4

    ; A copy shares the position, with a child too.
    TRY     dup, 4
    TRY     read, 5, buffer, 2
    FATE    "reader", {CALL_KERNEL read, 4, buffer, 1}
    TRY     read, 4, buffer, 100
    SHOW_BUFFER 3
    TRY     read, 4, buffer, 100
    TRY     close, 5

    TRY     lseek, 4, 2, SEEK_SET
    TRY     lseek, 4, 3, SEEK_CUR
    TRY     lseek, 4, -1, SEEK_END
    TRY     lseek, 4, -11, SEEK_END
    TRY     lseek, 4, -1, SEEK_SET
    TRY     lseek, 4, 0, 9
    TRY     lseek, 4, 0, SEEK_CUR
    TRY     lseek, 9, 0, SEEK_SET
    TRY     lseek, 3, 4, SEEK_END
    TRY     write, 3, "!", 1
    TRY     lseek, 4, 10, SEEK_SET
    TRY     read, 4, buffer, 100
    SHOW    "the hole", [buffer]

    TRY     open, "a", O_WRONLY | O_APPEND
    TRY     lseek, 5, 0, SEEK_CUR
    TRY     write, 5, "end", 3
    TRY     lseek, 5, 0, SEEK_SET
    TRY     write, 5, "more", 4
    TRY     lseek, 5, 0, SEEK_CUR
    TRY     close, 5
    TRY     open, "a", O_RDWR | O_CREAT | O_EXCL, 644q
    TRY     open, "a", O_RDWR | O_CREAT, 644q
    TRY     lseek, 5, 0, SEEK_END
    TRY     open, "a", O_RDWR | O_TRUNC
    TRY     lseek, 5, 0, SEEK_END
    TRY     open, "a", O_RDONLY | O_DIRECTORY
    TRY     open, "a/", O_RDONLY
    TRY     open, "a/.", O_RDONLY
    TRY     open, "a/b", O_RDONLY
    TRY     open, "a/../a", O_RDONLY
    TRY     creat, "new/", 644q

    mov     ecx, LARGE
.pattern:
    mov     eax, ecx
    shr     eax, 9
    add     eax, ecx
    mov     [large + ecx - 1], al
    loop    .pattern
    TRY     write, 6, large, LARGE
    TRY     lseek, 6, 4, SEEK_SET
    TRY     read, 6, large, LARGE
    SHOW    "past the first bufferful", [large + 65534]
    SHOW    "at the end", [large + LARGE - 8]

    mov     edi, large
    mov     al, 'n'
    mov     ecx, 5000
    rep stosb
    mov     byte [edi], 0
    TRY     open, large, O_RDONLY
    TRY     creat, large + 5000 - 256, 644q
    TRY     access, large + 5000 - 100, F_OK

    TRY     access, "a", F_OK
    TRY     access, "a", R_OK | W_OK
    TRY     access, "a", 8
    TRY     access, "b", F_OK
    TRY     access, "a/b", F_OK
    TRY     access, 0, F_OK
    TRY     creat, "çığ ve boşluk", 644q
    TRY     close, 7
    TRY     access, "çığ ve boşluk", F_OK
    TRY     unlink, "çığ ve boşluk"
    TRY     unlink, "çığ ve boşluk"
    TRY     unlink, "a/"
    TRY     unlink, 0
    CALL_KERNEL exit, 0
