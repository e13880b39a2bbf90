; How a flat binary's sections are placed.
        org 0x100
start:  mov ax, message
        mov bx, buffer
        call helper
        jmp 0x1234
        dw section..data.start, section.moved.start, section.moved.vstart, late, more, fixed, after
section .data
message db 'hi!'
section .bss
buffer  resb 5
section extra nobits align=16
more    resb 1
section moved vstart=0x8000 align=16
helper: jmp start
        dw $, $$
section pinned start=0x180
fixed   dw fixed
section tail follows=.text
late    db 1
section virtual vfollows=moved valign=8
after   dw after
section .text
        ret
