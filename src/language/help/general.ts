import { table } from './table';

/** The instructions of ordinary programs. */
export const GENERAL = table(`
aaa: Corrects AX after adding two unpacked decimal digits.
aad: Joins the decimal digits in AH and AL into one binary number in AL.
aam: Splits AL into two decimal digits: the tens in AH, the ones in AL.
aas: Corrects AX after subtracting unpacked decimal digits.
adc: Adds the second operand and the carry flag to the first.
add: Adds the second operand to the first.
and: Keeps in the first operand only the bits that are set in both.
bound: Raises #BR if a signed index lies outside a pair of limits in memory.
bsf: Finds the position of the lowest set bit. ZF is set if there is none.
bsr: Finds the position of the highest set bit. ZF is set if there is none.
bswap: Reverses the order of a register's four bytes.
bt: Copies one bit to CF.
btc: Copies one bit to CF, then flips it.
btr: Copies one bit to CF, then clears it.
bts: Copies one bit to CF, then sets it.
call: Pushes the address of the next instruction, and jumps.
cbw: Extends the sign of AL into AX.
cdq: Fills EDX with the sign of EAX, as idiv needs.
clc: Clears the carry flag.
cld: Makes string instructions move to higher addresses.
cmc: Flips the carry flag.
cmp: Sets the flags as if the second operand were subtracted from the first.
cmpxchg: If the accumulator equals the first operand, stores the second there; else loads the first.
cmpxchg8b: If EDX:EAX equals a qword in memory, stores ECX:EBX there; else loads it.
cpuid: Reports on the processor, in EAX, EBX, ECX and EDX. EAX selects the report.
cwd: Fills DX with the sign of AX, as a 16-bit idiv needs.
cwde: Extends the sign of AX into EAX.
daa: Corrects AL after adding two packed decimal bytes.
das: Corrects AL after subtracting packed decimal bytes.
dec: Subtracts 1, and leaves CF alone.
div: Divides EDX:EAX, unsigned: quotient to EAX, remainder to EDX. A word divides DX:AX, and a byte AX.
enter: Builds a stack frame with room for local variables.
idiv: Divides EDX:EAX, signed: quotient to EAX, remainder to EDX. A word divides DX:AX, and a byte AX.
imul: Multiplies signed numbers. With one operand, the product of it and EAX goes to EDX:EAX.
inc: Adds 1, and leaves CF alone.
int: Calls the handler of an interrupt vector. Vector 80h is the system-call gate.
int3 int03: Raises the breakpoint exception.
into: Raises the overflow exception if OF is set.
jcxz: Jumps if CX is zero.
jecxz: Jumps if ECX is zero.
jmp: Goes on at another address.
lahf: Copies SF, ZF, AF, PF and CF to AH.
lea: Works out an address and keeps the address itself. Memory is not read.
leave: Takes down a stack frame: copies EBP to ESP, then pops EBP.
loop: Subtracts 1 from ECX, and jumps unless that makes it zero.
loope loopz: Subtracts 1 from ECX, and jumps if it is not zero and ZF is set.
loopne loopnz: Subtracts 1 from ECX, and jumps if it is not zero and ZF is clear.
lzcnt: Counts the zero bits above the highest set bit.
mov: Copies the second operand to the first.
movbe: Copies between a register and memory, reversing the bytes.
movsx: Copies to a wider register, and fills the rest with the sign.
movzx: Copies to a wider register, and fills the rest with zeros.
mul: Multiplies EAX by the operand, unsigned, into EDX:EAX. A word gives DX:AX, and a byte AX.
neg: Changes the sign of a number.
nop: Does nothing.
not: Flips every bit.
or: Sets in the first operand the bits that are set in either.
pause: Tells the processor that this loop is only waiting.
pop: Takes a value off the stack.
popa popad popaw: Pops the general registers that pusha saved, but not the stack pointer.
popcnt: Counts the set bits.
popf popfd popfw: Pops the flags. Ring 3 cannot change the privileged ones.
push: Puts a value on the stack, which grows downwards.
pusha pushad pushaw: Pushes all eight general registers.
pushf pushfd pushfw: Pushes the flags.
rcl: Rotates left, through the carry flag.
rcr: Rotates right, through the carry flag.
rdtsc: Reads the time-stamp counter into EDX:EAX.
ret retd retw retn retnd retnw: Pops an address and jumps to it. An operand drops that many more bytes of stack.
rol: Rotates left: the top bit comes back at the bottom.
ror: Rotates right: the bottom bit comes back at the top.
sahf: Copies AH to SF, ZF, AF, PF and CF.
sal shl: Shifts left, bringing in zeros: each step doubles the number.
salc: Fills AL with the carry flag.
sar: Shifts right, keeping the sign: each step halves a signed number, rounding down.
sbb: Subtracts the second operand and the carry flag from the first.
shld: Shifts left, bringing in the top bits of the second operand.
shr: Shifts right, bringing in zeros: each step halves an unsigned number.
shrd: Shifts right, bringing in the bottom bits of the second operand.
stc: Sets the carry flag.
std: Makes string instructions move to lower addresses.
sub: Subtracts the second operand from the first.
test: Sets the flags as if by and, and changes neither operand.
tzcnt: Counts the zero bits below the lowest set bit.
ud0 ud1 ud2 ud2a ud2b: Raises the invalid-opcode exception.
xadd: Swaps two operands, then puts their sum in the first.
xchg: Swaps two operands.
xlat xlatb: Replaces AL with the byte at EBX + AL.
xor: Flips in the first operand the bits that are set in the second. With itself, a register becomes zero.
`);

/** What each condition code tests. After `cmp a, b`, they compare `a` with `b`. */
export const CONDITIONS = table(`
e z: equal, or zero (ZF = 1)
ne nz: not equal, or not zero (ZF = 0)
b c nae: below, unsigned, or there was a carry (CF = 1)
ae nb nc: above or equal, unsigned, or there was no carry (CF = 0)
be na: below or equal, unsigned (CF = 1 or ZF = 1)
a nbe: above, unsigned (CF = 0 and ZF = 0)
l nge: less, signed (SF differs from OF)
ge nl: greater or equal, signed (SF = OF)
le ng: less or equal, signed (ZF = 1, or SF differs from OF)
g nle: greater, signed (ZF = 0 and SF = OF)
s: negative (SF = 1)
ns: not negative (SF = 0)
o: a signed result overflowed (OF = 1)
no: no signed result overflowed (OF = 0)
p pe: the low byte has an even number of set bits (PF = 1)
np po: the low byte has an odd number of set bits (PF = 0)
`);

/** `UNIT` and `REGISTER` depend on the last letter. */
export const STRING_INSTRUCTIONS = table(`
movs: Copies a UNIT from [ESI] to [EDI], and moves both on.
cmps: Compares the UNIT at [ESI] with that at [EDI], and moves both on.
scas: Compares REGISTER with the UNIT at [EDI], and moves EDI on.
lods: Loads REGISTER from [ESI], and moves ESI on.
stos: Stores REGISTER at [EDI], and moves EDI on.
ins: Reads a UNIT from port DX to [EDI], and moves EDI on.
outs: Writes the UNIT at [ESI] to port DX, and moves ESI on.
`);

export const SYSTEM = table(`
arpl: Raises a selector's requested privilege level to that of another.
cli: Holds back hardware interrupts. It needs I/O privilege.
clts: Clears the task-switched flag in CR0. Ring 0 only.
hlt: Waits for an interrupt. Ring 0 only.
icebp int1 int01: Raises the debug exception.
in: Reads from an I/O port into the accumulator.
invd: Empties the caches without writing them back. Ring 0 only.
invlpg: Makes the processor forget its translation of one page. Ring 0 only.
iret iretd iretw: Returns from an interrupt: pops EIP, CS and the flags, and ESP and SS if the ring changes.
lar: Reads the access rights of a selector's descriptor.
lds les lfs lgs lss: Loads a segment register and an offset from a far pointer in memory.
lgdt: Loads the address and limit of the global descriptor table. Ring 0 only.
lidt: Loads the address and limit of the interrupt descriptor table. Ring 0 only.
lldt: Selects the local descriptor table. Ring 0 only.
lmsw: Loads the low four bits of CR0. Ring 0 only.
lsl: Reads the limit of a selector's segment.
ltr: Selects the task state segment, which holds the ring-0 stack. Ring 0 only.
out: Writes the accumulator to an I/O port.
rdmsr: Reads the model-specific register ECX into EDX:EAX. Ring 0 only.
rdpmc: Reads the performance counter ECX into EDX:EAX.
rdtscp: Reads the time-stamp counter into EDX:EAX, and the processor's number into ECX.
retf retfd retfw: Returns from a far call: pops EIP and CS.
rsm: Leaves system management mode.
sgdt: Stores the address and limit of the global descriptor table.
sidt: Stores the address and limit of the interrupt descriptor table.
sldt: Stores the selector of the local descriptor table.
smsw: Stores the low part of CR0.
sti: Lets hardware interrupts in, after the next instruction. It needs I/O privilege.
str: Stores the selector of the task state segment.
syscall: Enters the kernel the way 64-bit programs do. A 32-bit program uses int 80h.
sysenter: Enters ring 0 at the address in a model-specific register. CSD's gate is int 80h.
sysexit sysret: Returns to ring 3 from a fast system call.
verr: Sets ZF if a selector's segment may be read.
verw: Sets ZF if a selector's segment may be written.
wbinvd wbnoinvd: Writes the caches back to memory. Ring 0 only.
wrmsr wrmsrns: Writes EDX:EAX to the model-specific register ECX. Ring 0 only.
adcx adox: Adds with a carry that uses one flag only: CF for adcx, OF for adox.
aadd aand axor: Combines a register into memory, atomically and with weak ordering.
bndcl bndcn bndcu bndldx bndmk bndmov bndstx: Makes, moves or checks the bounds of a pointer, on processors with MPX.
clac stac: Forbids (clac) or allows (stac) the kernel's access to user pages.
clflush clflushopt clwb cldemote: Moves the cache line of an address towards memory.
clzero: Zeroes the cache line at EAX.
crc32: Adds the second operand to a CRC-32C checksum.
endbr32 endbr64: Marks a place that an indirect jump may land on. Otherwise it does nothing.
fxsave xsave xsavec xsaveopt xsaves: Saves the x87 and vector registers to memory.
fxrstor xrstor xrstors: Restores the x87 and vector registers from memory.
lfence: Lets no later instruction start before earlier loads are done.
mfence: Orders all earlier loads and stores before all later ones.
sfence: Orders earlier stores before later ones.
serialize: Finishes all earlier instructions before the next is fetched.
monitor monitorx: Names the address that mwait will watch.
mwait mwaitx tpause umwait: Rests until a watched address is written, or a time has passed.
movdiri movnti: Stores a register past the caches.
prefetch prefetchw prefetchwt1 prefetchnta prefetcht0 prefetcht1 prefetcht2 prefetchit0 prefetchit1: Asks for an address to be brought into the cache.
rdrand rdseed: Reads a random number from the hardware. CF says whether there was one.
rdpid: Reads the processor's number.
rdpkru wrpkru: Reads or writes the access rights of the pages' protection keys.
xgetbv xsetbv: Reads or writes the extended control register ECX.
invpcid invept invvpid: Makes the processor forget a class of address translations.
xabort xbegin xend xtest xresldtrk xsusldtrk: Controls a hardware memory transaction.
clrssbsy incsspd rdsspd rstorssp saveprevssp setssbsy wrssd wrussd: Manages the shadow stack of return addresses.
clgi stgi skinit pvalidate vmcall vmclear vmfunc vmgexit vmlaunch vmload vmmcall vmptrld vmptrst vmread vmresume vmrun vmsave vmwrite vmxoff vmxon: Serves a hypervisor or its guest.
encls enclu enclv getsec pconfig: Calls one of the processor's security functions, chosen by EAX.
hreset ptwrite cl1invmb pcommit: Controls a prediction, tracing or cache feature of particular Intel processors.
montmul xcryptcbc xcryptcfb xcryptctr xcryptecb xcryptofb xsha1 xsha256 xstore: Uses the cryptography unit of VIA processors.
bb0_reset bb1_reset cpu_read cpu_write dmint rdm rdshr rsdc rsldt rsts smint svdc svldt svts wrshr: A system instruction of Cyrix and Geode processors only.
cmpxchg486 ibts xbts loadall loadall286 smi umov: An instruction of some early processors that later ones dropped.
`);
