; Every spelling of numbers, strings, floats and repetitions.
        db 1, -1, 255, 0x7f, 7fh, $7f, 0h7f, 17q, 0o17, 101b, 0b1_0_1, 0y11, 12d, 0d12, 0t12
        db 'one', "two's", `a\n\t\x41\101\u00e9\U0001F600\e\\\``, '', 'é'
        dw 'a', 'abc', 0x1234, -2
        dd 'a', 'abcde', 'ab' + 1, 0xffffffff
        dq 'abcdefghi', 0x8000000000000000, -1 >> 1, -8 >>> 1, -7 // 2, -7 %% 2, 1 << 63
        dq 3 > 2, 3 <=> 4, 1 ? 2 : 3, !5, ~5, 1 ^^ 1, __?ilog2c?__(5), __?ilog2f?__(5)
        db 1.5, -0.25
        dw 1.0, 65504.0, 6.0e-8
        dd 0.1, 1.e10, 1e-45, 0x1.8p3, __?Infinity?__, -__?Infinity?__, __?QNaN?__, __?SNaN?__
        dq 0.1, 2.2250738585072014e-308, 4.9e-324, 9007199254740993.0
        dt 3.141592653589793238462, -1.e4000, 123456789012345678p, -0p12
        do 1.1
        dd __?float32?__(1.5), __?float16?__(1.5), __?float80e?__(1.5)
        dq __?float64?__(-2.5), __?float80m?__(1.5), __?float128l?__(0.1), __?float128h?__(0.1)
        float up
        dd 0.1, -0.1
        float zero
        dd 0.1
        float daz
        dd 1e-40
        float default
        db __?utf16?__('aé𝄞'), __?utf16be?__('aé𝄞'), __?utf32?__('a𝄞')
        db 3 dup (1, 2), 2 dup (2 dup ('x'), word 7), ?, 4 dup ?
        dw %(1, 2), byte (3, 4), dword 5
        times 3 db 1, 2
        times 2 dw here, $
here:   times 2 jmp here
        resb 3
        resw 2,
        align 8
        db 1
        align 8, db 0xaa
        db 1
        alignb 4
        incbin "included.txt"
        incbin "included.txt", 2, 3
        times 2 incbin "included.txt", 5
        times 0 db 1
        resb length
length  equ 3
        times 1024 - ($ - $$) db 0
