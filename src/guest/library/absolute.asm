; int abs(int value). The $ tells NASM that this is a name, not its keyword.

%include "library.inc"

global $abs, labs

labs:
$abs:   mov     eax, [STACKED(1)]
        test    eax, eax
        jns     .done
        neg     eax
.done:  ret
