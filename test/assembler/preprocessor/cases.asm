;;; define: arguments, nesting and late binding
%define a(x) 1+b(x)
%define b(x) 2*x
dd a(8), a( (1,2) ), a({3,4})
%define self self+1
dd self
%define none() 7
dd none(), none
%idefine Mixed 5
dd MIXED, mixed
;;; define: overloading by count
%define f(a) one a
%define f(a,b) two a b
f(1) f(1,2) f(1,2,3)
;;; define: parameter marks
%define ev(=x) x
%define qu(&x) x
%define gr(a,b+) [a][b]
%define keep(!x) <x>
db ev(2+3), ev(1-5), qu(a b), qu("s"), gr(1,2,3), gr(1), keep( {a} )
%define opt(a,b+) a %, b
db opt(1), opt(1,2)
;;; xdefine, undef and assign
%define v 1
%xdefine now v
%define later v
%define v 2
dd now, later
%undef v
dd later
%assign n -3 * 4
%iassign Big 1 << 40
dq n, big
%xdefine list(x) now, x
dd list(v)
;;; pasting and indirection
%define r(n) reg %+ n
%define reg1 eax
%assign i 1
mov r(1), r(i)
mov reg%[i], x%[i]y
%define name%[i] made
name1 name%[i]
%define cat(a,b) a %+ b
db cat(1,2), cat(0x,ff), cat(<,<), cat(a,)
;;; a macro's own name
%idefine Foo %? %??
fOO
%define pre(a,b) a %+ b
pre(%??,_1)
%imacro Bar 0
%? %??
%idefine inner %*?, %?
%endmacro
bAR
INNER
;;; aliases
%define real 1
%defalias other real
%define other 2
db real, other
%ifdefalias other
yes
%endif
%undef other
db real
%undefalias other
%define real 3
db other
%defalias again real
%aliases off
db again
;;; strings
%defstr s a  "b"  c
%deftok t 'mov eax, 1'
%strcat c 'a', "b'", `\n`
%strlen n `a\u00e7\0`
%substr p 'abcdef' 2
%substr q 'abcdef' 2,3
%substr r 'abcdef' 2,-2
%substr e 'abc' 9
db s, c, n, p, q, r, e
t
;;; functions
db %abs(-4), %cond(1,a,b), %cond(0,a), %count(a,b,c), %eval(1+1,2*3)
db %num(255,4,16), %num(5), %num(7,-1,2), %sel(2,8,9), %str(a, b)
db %strcat("a","b"), %strlen("abc"), %substr("abcd",2), %substr("abcd",2,1), %tok("1+2")
%define D
db %str(D), %str(), a%[D]b
db %is(0), %isn(0), %isdef(D), %isnum(a), %isidn(a,a), %isempty(), %isstr("")
;;; macro: counts, defaults and greed
%macro m 1-3 two, three
db %0, %1, %2, %3
%endmacro
m 1
m 1, {a, b}
m 1, , 3
%macro g 2+
db %1 : %2
%endmacro
g 1, 2, 3
%macro any 0-*
db %0
%endmacro
any
any a,b,c,d,e,f,g,h,i,j,k
;;; macro: overloading an instruction
%macro push 2
push %1
push %2
%endmacro
push eax, ebx
push ecx
%unmacro push 2
push eax, ebx
;;; macro: labels
%macro m 0
%%a: jmp %%a
%endmacro
first: m
second m
%macro takes 0
%00_x: db 0
%endmacro
name takes
;;; macro: rotation, ranges and condition codes
%macro m 1-*
db %{1:-1}
db %{-1:1}
%rotate -1
db %1, %{2:3}
%rotate 2
db %1
%endmacro
m a, b, c
%macro c 1
j%+1 x
j%-1 x
%endmacro
c ne
c PE
;;; macro: pasting parameters
%macro m 2
%1%2 %1_x x_%2 %{1}0 %1.%2 %%l%1 %2%2
%endmacro
m a, 1
;;; macro: defined by a macro
%macro outer 1
%macro %1 1
db %1
%endmacro
%endmacro
outer made
made 4
;;; macro: leaving early
%macro m 1
%if %1
%exitmacro
%endif
db %1
%endmacro
m 1
m 0
;;; macro: a final comma
%macro m 1-2
db %0
%endmacro
m 1,
%pragma preproc sane_empty_expansion true
m 1,
;;; macro: defined again
%macro m 0
db 1
%endmacro
%macro m 0
db 2
%endmacro
m
;;; rep
%assign i 0
%rep 3
%rep i
db i
%endrep
%assign i i+1
%endrep
%rep 100
%if i > 4
%exitrep
%endif
dw i
%assign i i+1
%endrep
%rep 0
never
%endrep
%rep -1
%endrep
;;; contexts
%push outer
%define %$v 1
%$top:
%push inner
%assign %$v 2
db %$v, %$$v
jmp %$$top
%ifctx other inner
in
%endif
%repl renamed
%ifnctx inner
out
%endif
%pop renamed
db %{$v}
%pop
;;; conditionals: branches
%if 0
a
%if 1
b
%else
c
%endif
%elif 2 > 1 && !(1 == 2)
d
%elif 1
e
%else
f
%endif
%ifn 1
g
%elifn 0
h
%endif
;;; conditionals: kinds of token
%macro kind 0-1
%ifempty %1
empty
%elifnum %1
number
%elifstr %1
string
%elifid %1
name
%eliftoken %1
token
%else
other
%endif
%endmacro
kind
kind -5
kind 1.5
kind 'a'
kind eax
kind +
kind [x]
;;; conditionals: identity and existence
%ifidn a + b, a+b
same
%endif
%ifidn 'a', "a"
quotes
%endif
%ifnidn a , a
blank
%endif
%ifnidn A, a
case
%endif
%ifidni A, a
folded
%endif
%macro m 1-2
%endmacro
%ifmacro m 2
two
%endif
%ifnmacro m 3
three
%endif
%ifndef x
undefined
%endif
%ifnenv CSD_NO_SUCH_VARIABLE
unset
%endif
%ifusable altreg
%ifnusing altreg
unused
%endif
%endif
;;; conditionals: extra text and a second else
%if 1
%else junk
%else
%endif
;;; include
%include "part.inc"
%define NAME "part.inc"
%include NAME
%pathsearch found "part.inc"
db found
;;; stack frames
%push
%stacksize flat
%arg a:dword, b:byte, c:qword
%assign %$localsize 0
%local x:dword, y:word
dd a, b, c, x, y, %$localsize
%stacksize small
%arg d:word
dw d
%pop
;;; standard macros: sections and symbols
section .data align=4
global a, b:function
extern c
common d 4
absolute 16
__?SECT?__
bits 32
cpu 386
float daz, up
db __?FLOAT?__
;;; standard macros: structures and alignment
struc point, 4
.x: resd 1
alignb 8
endstruc
istruc point
at point.x, dd 1, 2
at .x
iend
align 4
align 8, db 0
sectalign off
alignb 2
;;; predefined macros
db __?FILE?__, __LINE__, __NASM_VER__, __?NASM_MAJOR?__, __NASM_VERSION_ID__
%ifidn __OUTPUT_FORMAT__, elf32
elf
%endif
dd __float32__(1.0), __?utf16?__('a')
%line 100+2 other.asm
db __FILE__, __LINE__
db __LINE__
;;; packages
%use altreg
%use ifunc
%use "fp"
mov r0d, r3l
dd ilog2(8), float32(Inf)
;;; continuation and comments
%define long 1, \
  2
db long ; gone \
db 3
db ';', "a;b" ; c
;;; clear
%define a 1
%macro m 0
%endmacro
%clear
a m
;;; warning
%define n 3
%warning n is large
;;; error
%macro m 0
%error no
%endmacro
m
;;; error: fatal
%fatal stop
;;; error: a missing include

%include "missing.inc"
;;; error: endif alone
nop
%endif
;;; error: endrep alone
%endrep
;;; error: a parameter outside a macro
db %1
;;; error: no context
%$a:
;;; error: the wrong context
%push a
%pop b
;;; error: no count
%macro m
%endmacro
;;; error: an open call
%define f(x) x
db f(1
;;; error: a symbol in a condition
%if nowhere
%endif
;;; error: no condition code
%macro m 1
j%-1 x
%endmacro
m eax
;;; error: with and without parameters
%define f 1
%define f(x) 2
;;; error: an unknown package
%use nothing
