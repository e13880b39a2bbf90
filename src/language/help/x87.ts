import { table } from './table';

export const X87 = table(`
f2xm1: Replaces ST0, between -1 and 1, with 2 to that power, minus 1.
fabs: Makes ST0 positive.
fadd: Adds floating-point numbers.
faddp: Adds ST0 to another register, and pops.
fiadd: Adds an integer in memory to ST0.
fbld: Pushes an 18-digit packed decimal number.
fbstp: Stores ST0 as an 18-digit packed decimal number, and pops.
fchs: Changes the sign of ST0.
fclex fnclex: Clears the x87 exception flags.
fcmovb fcmovbe fcmove fcmovnb fcmovnbe fcmovne fcmovnu fcmovu: Copies a register to ST0 if a condition on CF, ZF or PF holds.
fcom fucom: Compares ST0 with an operand, into C0, C2 and C3 of the status word.
fcomp fucomp: Compares ST0 with an operand, into the status word, and pops.
fcompp fucompp: Compares ST0 with ST1, into the status word, and pops both.
fcomi fucomi: Compares ST0 with a register, into ZF, PF and CF. Follow it with ja or jb.
fcomip fucomip: Compares ST0 with a register, into ZF, PF and CF, and pops.
ficom: Compares ST0 with an integer in memory.
ficomp: Compares ST0 with an integer in memory, and pops.
fcos: Replaces ST0, in radians, with its cosine.
fdecstp fincstp: Turns the register stack by one, and moves no value.
fdisi feni fndisi fneni fsetpm: Controlled the 8087 or 287. Later processors ignore it.
fdiv: Divides the destination by the source.
fdivp: Divides another register by ST0, and pops.
fdivr: Divides the source by the destination, into the destination.
fdivrp: Divides ST0 by another register, into that one, and pops.
fidiv: Divides ST0 by an integer in memory.
fidivr: Divides an integer in memory by ST0, into ST0.
ffree: Marks a register as empty.
ffreep: Marks a register as empty, and pops.
fild: Pushes an integer from memory.
finit fninit: Resets the x87: an empty stack and the default control word.
fist: Stores ST0 as a rounded integer.
fistp: Stores ST0 as a rounded integer, and pops.
fisttp: Stores ST0 as an integer, dropping the fraction, and pops.
fld: Pushes a floating-point number.
fld1: Pushes 1.
fldcw: Loads the control word, which sets rounding and precision.
fldenv: Loads the control, status and tag words.
fldl2e: Pushes the base-2 logarithm of e.
fldl2t: Pushes the base-2 logarithm of 10.
fldlg2: Pushes the base-10 logarithm of 2.
fldln2: Pushes the natural logarithm of 2.
fldpi: Pushes pi.
fldz: Pushes 0.
fmul: Multiplies floating-point numbers.
fmulp: Multiplies another register by ST0, and pops.
fimul: Multiplies ST0 by an integer in memory.
fnop: Does nothing.
fpatan: Replaces ST1 and ST0 with the angle whose tangent is ST1 / ST0.
fprem: Works towards the remainder of ST0 / ST1, with the quotient cut off.
fprem1: Works towards the remainder of ST0 / ST1, with the quotient rounded to nearest.
fptan: Replaces ST0, in radians, with its tangent, then pushes 1.
frndint: Rounds ST0 to a whole number.
frstor: Loads all of the x87's state.
fsave fnsave: Stores all of the x87's state, then resets it.
fscale: Multiplies ST0 by 2 to the power of ST1's whole part.
fsin: Replaces ST0, in radians, with its sine.
fsincos: Replaces ST0 with its sine, then pushes its cosine.
fsqrt: Replaces ST0 with its square root.
fst: Stores ST0.
fstp: Stores ST0, and pops.
fstcw fnstcw: Stores the control word.
fstenv fnstenv: Stores the control, status and tag words.
fstsw fnstsw: Stores the status word. Into AX and followed by sahf, it lets jumps test a comparison.
fsub: Subtracts the source from the destination.
fsubp: Subtracts ST0 from another register, and pops.
fsubr: Subtracts the destination from the source, into the destination.
fsubrp: Subtracts another register from ST0, into that one, and pops.
fisub: Subtracts an integer in memory from ST0.
fisubr: Subtracts ST0 from an integer in memory, into ST0.
ftst: Compares ST0 with 0.
fwait wait: Raises any x87 exception that is pending.
fxam: Puts the class and sign of ST0 in the status word.
fxch: Swaps ST0 with another register.
fxtract: Replaces ST0 with its exponent, then pushes its significand.
fyl2x: Replaces ST1 and ST0 with ST1 times the base-2 logarithm of ST0.
fyl2xp1: Replaces ST1 and ST0 with ST1 times the base-2 logarithm of ST0 + 1.
`);
