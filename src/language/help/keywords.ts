import { table } from './table';

/** Directives, prefixes and registers. */
export const KEYWORDS = table(`
section segment: Puts what follows in a section: .text for code, .data for variables, .bss for reserved space.
global: Lets the linker and other files see a label.
extern required: Names a label that another file defines.
static: Keeps a label to this file.
common: Reserves space that all files which name it share.
equ: Gives a name to a constant.
times: Repeats the rest of the line.
incbin: Puts a file's bytes here.
align: Pads with nop up to a multiple of its operand.
alignb: Reserves space up to a multiple of its operand.
bits use16 use32: Says which mode the code will run in.
org: Says at which address a flat binary will be loaded.
absolute: Makes the following labels count from an address, with no bytes behind them.
struc: Begins the layout of a structure. Each label in it is an offset.
endstruc: Ends a structure, and defines NAME_size.
istruc: Begins an instance of a structure.
at: Pads to a field of the instance, and fills it.
iend: Ends an instance of a structure, padding it to its size.
cpu: Refuses the instructions of later processors.
rep: Repeats a string instruction ECX times.
repe repz: Repeats a string comparison while it finds equal, at most ECX times.
repne repnz: Repeats a string comparison until it finds equal, at most ECX times.
lock: Makes the instruction's read and write of memory one indivisible step.
byte: One byte.
word: Two bytes.
dword: Four bytes.
qword: Eight bytes.
tword: Ten bytes.
short: Asks for a jump with a one-byte distance.
strict: Keeps the written size, even where a shorter encoding would do.
eax: The accumulator. It takes a system call's number, and gets its result, or a function's.
ebx: A general register, and a system call's first argument. A C function must keep it.
ecx: The counter of loop and rep, and a system call's second argument.
edx: The upper half in mul and div, and a system call's third argument.
esi: The source of string instructions, and a system call's fourth argument. A C function must keep it.
edi: The destination of string instructions, and a system call's fifth argument. A C function must keep it.
ebp: By custom the base of the stack frame, and a system call's sixth argument. A C function must keep it.
esp: The stack pointer: the address of what was pushed last.
%define %idefine: Defines a single-line macro. Its body is expanded where it is used.
%xdefine %ixdefine: Defines a single-line macro whose body is expanded now.
%assign %iassign: Defines a single-line macro as the value of an expression.
%undef: Removes a single-line macro.
%macro %imacro: Begins a multi-line macro: its name, then how many arguments it takes.
%endmacro %endm: Ends a multi-line macro.
%include: Reads another source file here.
%require: Reads another source file here, unless it was read before.
%if %elif: Keeps the following lines if an expression is not zero.
%ifdef %elifdef: Keeps the following lines if a single-line macro is defined.
%ifndef %elifndef: Keeps the following lines unless a single-line macro is defined.
%ifidn %ifidni: Keeps the following lines if two texts are the same.
%else: Keeps the following lines if no branch before was taken.
%endif: Ends a conditional.
%rep: Repeats the lines up to %endrep.
%endrep: Ends a %rep block.
%exitrep: Leaves a %rep block early.
%rotate: Moves a macro's arguments left, so that %2 becomes %1.
%push: Opens a context, which has %$ names of its own.
%pop: Closes a context.
%error %fatal: Fails the assembly with a message.
%warning: Reports a message, and goes on.
%strlen: Gives the length of a string.
%substr: Gives a part of a string.
%use: Loads one of NASM's packages of macros.
`);
