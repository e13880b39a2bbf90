; What the library's files share.
;
; Every public function is cdecl: the caller pushes the arguments from last to first, and removes them.
; The result is in EAX, or EDX:EAX, or ST0. A function may change EAX, ECX and EDX, and no other register.

%define EOF -1

; The nth argument, after BEGIN.
%define ARGUMENT(n) ebp + 4 + 4 * (n)

; The nth argument, in a function that has pushed nothing.
%define STACKED(n) esp + 4 * (n)

; Makes a frame, saves the registers that the caller owns, and leaves ESP pointing at %1 bytes of locals.
%macro BEGIN 0-1 0
        push    ebp
        mov     ebp, esp
        push    ebx
        push    esi
        push    edi
    %if %1
        sub     esp, %1
    %endif
%endmacro

%macro RETURN 0
        lea     esp, [ebp - 12]
        pop     edi
        pop     esi
        pop     ebx
        pop     ebp
        ret
%endmacro

; C's FILE. Only input is buffered: output has left the process by the time a function returns, so none
; is lost when a program ends with a bare `int 80h`.
struc Stream
    .descriptor resd 1
    .next       resd 1                  ; the bytes not yet read are from here ...
    .end        resd 1                  ; ... up to here
    .buffer     resd 1
    .at_end     resb 1
    .failed     resb 1
    .allocated  resw 1                  ; fclose must free it
endstruc

%define STREAM_BUFFER_SIZE 4096
%define UNGET_ROOM 4                    ; before the buffer, for ungetc

; Where the printf family puts its characters, and the conversion that it is working on.
struc Output
    .next       resd 1
    .end        resd 1
    .count      resd 1                  ; all characters so far, stored or not
    .stream     resd 1                  ; 0 if the target is a string
    .failed     resd 1
    .argument   resd 1                  ; the address of the next argument
    .flags      resd 1
    .width      resd 1
    .precision  resd 1                  ; negative if none is given
    .size       resd 1                  ; the bytes of an integer argument
    .prefix     resd 1                  ; up to three characters, such as "-" or "0x"
    .padding    resd 1                  ; the spaces still owed after the field
    .buffer     resb 1024
endstruc

%define FLAG_LEFT       1               ; -
%define FLAG_PLUS       2               ; +
%define FLAG_SPACE      4
%define FLAG_ALTERNATE  8               ; #
%define FLAG_ZERO       16              ; 0

; One item that scanf or strtol is reading.
struc Field
    .stream     resd 1
    .room       resd 1                  ; how many more characters it may have
    .taken      resd 1                  ; characters read so far, for %n
    .number_end resd 1                  ; Stream.next after the last whole number; 0 if there is none
    .negative   resd 1
    .overflow   resd 1
endstruc

section .text

; Each file begins with this, so a program that runs off the end of its own code faults, and does not go on
; into ours.
__end_of_program:
        hlt
