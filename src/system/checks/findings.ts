import { hex } from '../format';

export type GateCheckCode =
  | 'gate/lost-result'
  | 'gate/no-result'
  | 'gate/bad-slot'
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
    `a call through slot ${number}`,
    'Compare the number with NSYS_CALLS as unsigned (jae, not jge) before the call.',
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
    `The gate calls ${handler} with the program's direction flag, so string instructions and compiled C copy backwards.`,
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
