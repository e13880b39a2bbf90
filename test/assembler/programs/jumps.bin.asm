; Jumps at the edge of their range, and the oldest CPU's way round a far condition.
        bits 32
back:   times 126 nop
        jmp back
        jmp back
        jz ahead
        jmp ahead
        times 125 nop
ahead:  jmp strict ahead
        jmp near ahead
        jz near ahead
        loop ahead
        jecxz ahead
        jcxz ahead
        push end - ahead
        add eax, end - back
        shl eax, one
        mov eax, [ebx + zero]
        mov eax, [ebx + 8, ecx * 4]
        xrelease mov [8], eax
        rep xcryptecb
        bndstx [eax + 3], bnd0, ebx
        bndldx bnd1, [ecx * 1]
        bnd call ahead
        mov eax, 1
        bits 16
        mov eax, 1
        jmp dword 8:ahead
        cpu 8086
        jc back
        jc end
end:
one     equ 1
zero    equ one - 1
