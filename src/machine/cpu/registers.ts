/** Indexes into `cpu.registers`, in the order of their encoding. */
export const EAX = 0;
export const ECX = 1;
export const EDX = 2;
export const EBX = 3;
export const ESP = 4;
export const EBP = 5;
export const ESI = 6;
export const EDI = 7;
export const REGISTER_NAMES = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'] as const;
export type RegisterName = (typeof REGISTER_NAMES)[number];

/** The words after the general registers. They share the array so that translated code needs no other. */
export const ZERO = 8;
export const EIP = 9;
/** The six arithmetic flags, in the lazy form of flags.ts. */
export const FLAG_RESULT = 10;
export const FLAG_CARRIES = 11;
export const FLAG_CARRY = 12;
/** EFLAGS without its six arithmetic flags. */
export const CONTROL_FLAGS = 13;
/** The address of the last `ret`, `iret`, or indirect `jmp` or `call`, and where it went. */
export const JUMP_SOURCE = 14;
export const JUMP_TARGET = 15;
export const CPL = 16;
/** A bit for each segment register through which any offset is its own linear address, with no check. */
export const FLAT_SEGMENTS = 17;
/** How many more steps may run before the machine looks at its timers and interrupts. */
export const BUDGET = 18;
/** Four words for each of the six segment registers, then for LDTR, TR, GDTR and IDTR. */
export const SEGMENT_WORDS = 20;
export const CS_SELECTOR = 24;
export const SS_SELECTOR = 28;
export const REGISTER_WORDS = 60;

/** Indexes into `cpu.segments`. */
export const ES = 0;
export const CS = 1;
export const SS = 2;
export const DS = 3;
export const FS = 4;
export const GS = 5;
export const LDTR = 6;
export const TR = 7;
export const GDTR = 8;
export const IDTR = 9;
export const SEGMENT_NAMES = ['es', 'cs', 'ss', 'ds', 'fs', 'gs'] as const;
export type SegmentName = (typeof SEGMENT_NAMES)[number];

/** Bits of EFLAGS. */
export const CF = 0x1;
export const PF = 0x4;
export const AF = 0x10;
export const ZF = 0x40;
export const SF = 0x80;
export const TF = 0x100;
export const IF = 0x200;
export const DF = 0x400;
export const OF = 0x800;
export const IOPL = 0x3000;
export const NT = 0x4000;
export const RF = 0x10000;
export const VM = 0x20000;
export const AC = 0x40000;
export const VIF = 0x80000;
export const VIP = 0x100000;
export const ID = 0x200000;
export const ARITHMETIC_FLAGS = 0x8d5;

export const CR0_PE = 0x1;
export const CR0_MP = 0x2;
export const CR0_EM = 0x4;
export const CR0_TS = 0x8;
export const CR0_ET = 0x10;
export const CR0_NE = 0x20;
export const CR0_WP = 0x10000;
export const CR0_AM = 0x40000;
export const CR0_NW = 0x20000000;
export const CR0_CD = 0x40000000;
export const CR0_PG = 0x80000000;

export const CR4_TSD = 0x4;
export const CR4_DE = 0x8;
export const CR4_PSE = 0x10;
export const CR4_PAE = 0x20;
export const CR4_PGE = 0x80;
export const CR4_PCE = 0x100;
