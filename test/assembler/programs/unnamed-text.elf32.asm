; No section is named, and a constant is unsettled before the first byte, so no early pass finishes a line.
total equ half * 2
half equ part + 1
part equ 60
    add eax, total
    mov eax, [ebx + total + 7]
