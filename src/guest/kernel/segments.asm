; Segments. All four cover the whole 4 GB: they only say which ring the CPU is in, and paging does the
; protecting. The TSS says which stack to take on the way into ring 0.

TSS_SIZE    equ 104

section .data

ga_gdt:
    dq      0
    dq      0x00CF9B000000FFFF          ; KERNEL_CODE_SEL: code, ring 0
    dq      0x00CF93000000FFFF          ; KERNEL_DATA_SEL: data, ring 0
    dq      0x00CFFB000000FFFF          ; USER_CODE_SEL: code, ring 3
    dq      0x00CFF3000000FFFF          ; USER_DATA_SEL: data, ring 3
    dq      0x0000890000000000 + TSS_SIZE - 1   ; TSS_SEL: SetUpSegments adds its address
.end:

; One TSS serves every process, since each has its kernel stack at the same address.
g_tss:
    dd      0
.esp0:
    dd      KERNEL_STACK_TOP
.ss0:
    dd      KERNEL_DATA_SEL
    times TSS_SIZE - 2 - ($ - g_tss) db 0
.ioMap:
    dw      TSS_SIZE                    ; past the end: ring 3 may use no port

section .rodata

g_gdtRegister:
    dw      ga_gdt.end - ga_gdt - 1
    dd      ga_gdt
    dw      0

section .text

SetUpSegments:
    ; A descriptor keeps its base address in three pieces.
    mov     eax, g_tss
    mov     [ga_gdt + TSS_SEL + 2], ax
    shr     eax, 16
    mov     [ga_gdt + TSS_SEL + 4], al
    mov     [ga_gdt + TSS_SEL + 7], ah

    lgdt    [g_gdtRegister]
    jmp     KERNEL_CODE_SEL:.reload     ; only a far jump loads CS
.reload:
    mov     eax, KERNEL_DATA_SEL
    mov     ss, eax
    mov     ds, eax
    mov     es, eax
    mov     eax, TSS_SEL
    ltr     ax
    ret
