; Labels, structures and declarations as people write them.
global _start:
global late, sized:function (sized.end - sized), table:data hidden 8, soft:weak
extern used, unused, shared
required kept
common block 64:8
static private

struc Point
    .x:     resd 1
    .y:     resw 1
            alignb 4
    .name:  resb 5
endstruc

_start  mov eax, [origin + Point.y]
.again: call used
        jmp .again
        jmp sized.inner
        mov ecx, block
        push kept
sized:  ret
.inner: jmp _start.again
..@free:
.end:
shared: ret
late:
soft:
private:
$eax:   dd $eax
çıkış:  dd çıkış

SECTION .data
table:  dd sized, used + 4
origin: istruc Point
            at Point.x, dd 1
            at .name, db 'ab'
        iend
size    equ $ - origin
alias   equ origin + 2
        dd size, alias, Point_size

absolute 0x402
port:   resb 1
        alignb 8
next:   resd 2
