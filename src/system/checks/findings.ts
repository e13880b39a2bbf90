import { hex } from '../format';

export type GateCheckCode =
  | 'gate/lost-result'
  | 'gate/no-result'
  | 'gate/bad-slot'
  | 'gate/bad-arguments'
  | 'gate/direction-flag'
  | 'gate/clobbered-register'
  | 'gate/bad-return';

/** What a check saw, before it is given a source line. */
export interface Observation {
  code: GateCheckCode;
  /** The responsible instruction. */
  address: number;
  message: string;
  hint: string;
}

function observation(
  code: GateCheckCode,
  address: number,
  what: string,
  expected: string,
  seen: string,
  hint: string,
): Observation {
  return { code, address, message: `${what} Expected: ${expected}. Seen: ${seen}.`, hint };
}

export function lostResult(address: number, call: string, result: number, received: number): Observation {
  return observation(
    'gate/lost-result',
    address,
    `The result of ${call} never reaches the program, because the gate restores the saved EAX over it.`,
    `EAX = ${result} in ring 3`,
    `EAX = ${received}`,
    'Store the result in the saved frame before the registers are restored, at [esp + REG_EAX].',
  );
}

export function truncatedResult(
  address: number,
  call: string,
  result: number,
  received: number,
): Observation {
  return observation(
    'gate/lost-result',
    address,
    `Only a part of the result of ${call} reaches the program.`,
    `EAX = ${result} in ring 3`,
    `EAX = ${received}`,
    'Store all of EAX in the saved frame, not AL or AX.',
  );
}

export function positiveError(address: number, call: string): Observation {
  return observation(
    'gate/no-result',
    address,
    `The program gets ENOSYS without its sign, and so takes ${call} for a success.`,
    'EAX = -38',
    'EAX = 38',
    'An error is a negative result: write -ENOSYS.',
  );
}

export function noResult(address: number, call: string, routine: string, number: number): Observation {
  return observation(
    'gate/no-result',
    address,
    `${routine} returns without setting EAX, so ${call} has no result.`,
    'a result in EAX, such as -38 (ENOSYS) for a call that is not implemented',
    `EAX is still ${number | 0}`,
    'Set EAX on every path: mov eax, -ENOSYS where there is nothing to do.',
  );
}

export function badPointerCalled(address: number, number: number, pointer: number): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `The gate calls slot ${number} of ga_systemCallTable, which holds no handler.`,
    "a handler's address",
    pointer === 0 ? 'a null pointer' : hex(pointer, 8),
    pointer === 0
      ? 'Fill every unused slot with SYS_LINUX_ni_syscall, or test the pointer before calling it.'
      : 'Look at what last wrote this slot, and at how the gate works out its address.',
  );
}

export function calledOutsideTable(address: number, number: number, slots: number): Observation {
  return observation(
    'gate/bad-slot',
    address,
    'The gate takes a pointer from outside ga_systemCallTable and calls it.',
    `-38 (ENOSYS) for a number of ${slots} or more`,
    `a call through slot ${number | 0}`,
    'Compare the number with NSYS_CALLS as unsigned (jae, not jge) before the call.',
  );
}

export function wrongSlot(
  address: number,
  call: string,
  expected: string,
  offset: number,
  changedNumber: number | undefined,
): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `The gate takes the handler for ${call} from the wrong place in ga_systemCallTable.`,
    expected,
    offset % 4 === 0 ? `slot ${offset / 4}` : `byte ${offset} of the table`,
    changedNumber === undefined
      ? 'A slot has four bytes, so its address is ga_systemCallTable + 4 * number.'
      : `This instruction turns the number in EAX into ${changedNumber}. Keep EAX until the call, or load it again from the frame.`,
  );
}

export function handlerPassedOver(address: number, call: string, handler: string): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `The gate refuses ${call} without looking at its slot.`,
    `a call of ${handler}`,
    '-38 (ENOSYS)',
    'Refuse only numbers of 128 or more: check the bound, and the sense of this jump.',
  );
}

export function wrongArgument(
  address: number,
  handler: string,
  position: number,
  register: string,
  found: string,
): Observation {
  return observation(
    'gate/bad-arguments',
    address,
    `${handler} does not find the program's ${register} as its argument ${position}.`,
    `${register} at [esp + ${4 * position}] when the handler begins`,
    found,
    'Push EBP, EDI, ESI, EDX, ECX and EBX in that order, and nothing more before the call.',
  );
}

export function handlerNotCalled(address: number, handler: string): Observation {
  return observation(
    'gate/bad-return',
    address,
    `The gate jumps to ${handler}, whose ret then has no way back.`,
    'a return address on top of the stack',
    "no address of the kernel's code there",
    'Reach the handler with call, not jmp.',
  );
}

export function missingIret(address: number): Observation {
  return observation(
    'gate/bad-return',
    address,
    "The gate has undone its frame here, but goes on, and reaches beyond the top of the kernel's stack.",
    'iret',
    'more instructions that use the stack',
    'End with iret, as soon as ESP points at the EIP that the CPU saved.',
  );
}

export function narrowIret(address: number): Observation {
  return observation(
    'gate/bad-return',
    address,
    'The gate leaves with a 16-bit iret, though the CPU saved 32-bit words.',
    'iret or iretd, under bits 32',
    'iretw',
    'Write iretd.',
  );
}

export function handlerReturnsBadly(address: number, handler: string, instruction: string): Observation {
  return observation(
    'gate/bad-return',
    address,
    `${handler} does not return to the gate as a cdecl function.`,
    'ret',
    instruction,
    'End a handler with a plain ret. Its arguments are the saved registers, and the gate still needs them.',
  );
}

export function noHandlerGiven(address: number, handler: number, isSwapped: boolean): Observation {
  return observation(
    'gate/bad-slot',
    address,
    'SetSystemCall_ASM is given a handler that is not code.',
    "a routine's address as argument 2",
    hex(handler, 8),
    isSwapped
      ? 'The arguments are swapped: push the handler first, then the number.'
      : 'Push the label itself, without [ ].',
  );
}

export function tableTooShort(address: number, number: number, slots: number, bytes: number): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `ga_systemCallTable ends before slot ${number}, so SetSystemCall_ASM overwrites what follows it.`,
    `a table of ${4 * slots} bytes`,
    `at most ${bytes}`,
    `Give the table ${slots} slots of four bytes: times NSYS_CALLS dd SYS_LINUX_ni_syscall.`,
  );
}

export function installerChangesRegister(
  address: number,
  register: string,
  before: number,
  after: number,
): Observation {
  const isStack = register === 'ESP';
  return observation(
    isStack ? 'gate/bad-return' : 'gate/clobbered-register',
    address,
    `SetSystemCall_ASM is a cdecl function, but changes its caller's ${register}.`,
    `${register} = ${hex(before, 8)}`,
    hex(after, 8),
    isStack
      ? 'End with a plain ret: the caller removes the arguments.'
      : 'Use EAX, ECX and EDX, or push the register first and pop it before the ret.',
  );
}

export function badInstall(
  address: number,
  number: number,
  handler: string,
  before: number,
  after: number,
): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `SetSystemCall_ASM does not leave the handler's address in slot ${number}.`,
    handler,
    `${hex(after, 8)}, where the slot held ${hex(before, 8)}`,
    'Store the pointer with mov. Adding it works only while the slot is zero.',
  );
}

export function installOutsideTable(
  address: number,
  number: number,
  slots: number,
  written: string,
): Observation {
  return observation(
    'gate/bad-slot',
    address,
    `SetSystemCall_ASM writes outside ga_systemCallTable for the number ${number}.`,
    `a number of ${slots} or more is refused`,
    `a write to ${written}`,
    'Compare the number with NSYS_CALLS as unsigned before the store.',
  );
}

export function directionFlagSet(address: number, handler: string): Observation {
  return observation(
    'gate/direction-flag',
    address,
    `The gate calls ${handler} with the direction flag set, so string instructions and compiled C copy backwards.`,
    'DF = 0 in a handler',
    'DF = 1',
    "Execute cld in the gate before the call. iret restores the program's own flag.",
  );
}

export function savedRegisterOverwritten(
  address: number,
  handler: string,
  register: string,
  saved: number,
  written: number,
): Observation {
  return observation(
    'gate/clobbered-register',
    address,
    `${handler} overwrites the program's saved ${register}, which the gate will restore.`,
    `${register} stays ${hex(saved, 8)}`,
    hex(written, 8),
    "A handler's arguments are the saved registers: copy one before changing it. In C, declare the handler with the header's macro.",
  );
}

export function registerChanged(
  address: number,
  call: string,
  register: string,
  before: number,
  after: number,
): Observation {
  return observation(
    'gate/clobbered-register',
    address,
    `The program's ${register} changes across ${call}.`,
    `${register} = ${hex(before, 8)}`,
    hex(after, 8),
    'Save every register that the gate or a handler may change, and restore them in the reverse order.',
  );
}

function stackDistance(bytes: number): string {
  return bytes === 0
    ? 'at the saved EIP'
    : `${Math.abs(bytes)} bytes ${bytes > 0 ? 'past' : 'short of'} the saved EIP`;
}

/** `excess` is how far ESP lies above the CPU's frame. */
export function badReturn(address: number, mnemonic: string, excess: number): Observation {
  const isIret = mnemonic === 'iret';
  const balance = 'Drop exactly what the gate pushed, so that ESP points at the EIP that the CPU saved';
  return observation(
    'gate/bad-return',
    address,
    isIret
      ? "The gate's stack is out of balance, so iret takes the wrong words for EIP, CS and EFLAGS."
      : `The gate leaves with ${mnemonic}, which does not undo an interrupt's entry from ring 3.`,
    `iret, with ESP ${stackDistance(0)}`,
    `${mnemonic}, with ESP ${stackDistance(excess)}`,
    isIret ? `${balance}.` : `${balance}, then leave with iret.`,
  );
}
