; Each kind of relocation, and of section.
extern outside, _GLOBAL_OFFSET_TABLE_
global value, counter
section .text
start:  call outside
        call outside wrt ..plt
        call elsewhere
        jz elsewhere
        jmp short elsewhere
        call 0x1000
.here:  add ebx, _GLOBAL_OFFSET_TABLE_ + $$ - .here wrt ..gotpc
        lea eax, [ebx + value wrt ..gotoff]
        mov eax, [ebx + value wrt ..got]
        mov eax, [ebx + outside wrt ..got]
        mov eax, [counter wrt ..tlsie]
        mov ax, value
        mov al, value
        push value - $
        jmp 8:elsewhere
section .data
        dd 0
value:  dd value + 2 wrt ..sym, outside - $, $, $$
        dq value
section text
elsewhere: ret
section .bss
        resd 100
section .tdata
counter dd 0
section .rodata align=32
section .init_array
        dd elsewhere
section .note.GNU-stack noalloc noexec nowrite progbits
section code exec align=8
        align 64
section space nobits write
        resb 3
section .rodata.str merge strings byte
        db 'a', 0
