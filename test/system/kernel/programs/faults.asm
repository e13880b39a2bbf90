; The signal that each fault brings.
%include "check.inc"

section .rodata
constant:   dd 0
limits:     dd 0, 9

section .text
_start:
    FATE    "read at 0", {mov eax, [0]}
    FATE    "read in the kernel", {mov eax, [KERNEL_ADDRESS]}
    FATE    "write to code", {mov [_start], eax}
    FATE    "write to a constant", {mov [constant], eax}
    FATE    "jump to 0", {xor eax, eax}, {jmp eax}
    FATE    "push with ESP 0", {xor esp, esp}, {push eax}
    FATE    "endless recursion", {sub esp, 1000}, {call $ - 6}
    FATE    "a megabyte of stack", {sub esp, 1 << 20}, {push eax}
    FATE    "divide by 0", {xor ecx, ecx}, {div ecx}
    FATE    "quotient too large", {mov edx, 5}, {mov ecx, 2}, {div ecx}
    FATE    "ud2", ud2
    FATE    "int3", int3
    FATE    "single step", {push 302h}, popfd, nop
    FATE    "into", {mov al, 127}, {inc al}, into
    FATE    "bound", {mov eax, 10}, {bound eax, [limits]}
    FATE    "int 21h", {int 21h}
    FATE    "int 0Eh", {int 0Eh}
    FATE    "hlt", hlt
    FATE    "cli", cli
    FATE    "out", {out 0F4h, al}
    FATE    "mov to CR3", {mov cr3, eax}
    FATE    "a kernel selector", {mov eax, 10h}, {mov ds, eax}
    FATE    "a call with NT set", {push 4202h}, popfd, {CALL_KERNEL getpid}
    FATE    "a call with null selectors", {xor eax, eax}, {mov ds, eax}, {mov es, eax}, {CALL_KERNEL getpid}
    FATE    "a call with no stack", {xor esp, esp}, {mov eax, NR_exit}, {mov ebx, 4}, {int 80h}
    mov     eax, [0]
