; Prints what a Multiboot loader has told it: the magic number, the memory below 1 MiB, the command line,
; and the alignment, string and contents of each module. It ends with the first two rows of the memory map.

%macro PRINT 2                          ; from, bytes
        mov     ecx, %2
        lea     esi, %1
        rep outsb
%endmacro

        bits    32
        org     0x100000
header: dd      0x1BADB002, 0x10003, -(0x1BADB002 + 0x10003), header, header, end, end + 0x1000, start

start:  mov     esp, end + 0x1000
        mov     dx, 0x3F8
        push    eax
        PRINT   [esp], 4
        PRINT   [ebx + 4], 4            ; mem_lower
        mov     esi, [ebx + 16]         ; cmdline
        call    print_string
        mov     ebp, [ebx + 20]         ; mods_count
        mov     edi, [ebx + 24]         ; mods_addr
.module:
        mov     eax, [edi]
        and     ax, 0xFFF
        push    eax
        PRINT   [esp], 2
        mov     esi, [edi + 8]
        call    print_string
        mov     esi, [edi]
        mov     ecx, [edi + 4]
        sub     ecx, esi
        rep outsb
        add     edi, 16
        dec     ebp
        jnz     .module
        mov     eax, [ebx + 48]         ; mmap_addr
        PRINT   [eax], 2 * 24
        out     0xF4, al

print_string:
        lodsb
        out     dx, al
        test    al, al
        jnz     print_string
        ret
end:
