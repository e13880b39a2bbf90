import { Fault, Unsupported, Vector } from '../fault';
import type { Handler } from '../instruction';
import { CR0_EM, CR0_MP, CR0_TS } from '../registers';
import { ARITHMETIC } from './arithmetic';
import { BITS } from './bits';
import { BRANCHES } from './branches';
import { FAR_TRANSFERS } from './far-transfers';
import { MOVES } from './moves';
import { PORTS } from './ports';
import { SEGMENTS } from './segments';
import { STRINGS } from './strings';
import { SYSTEM } from './system';

export const HANDLERS: ReadonlyMap<string, Handler> = new Map(
  [ARITHMETIC, BITS, BRANCHES, FAR_TRANSFERS, MOVES, PORTS, SEGMENTS, STRINGS, SYSTEM].flatMap(
    Object.entries,
  ),
);

/** Runs an x87 instruction or `wait`. */
export const coprocessor: Handler = (cpu, instruction) => {
  const { cr0 } = cpu;
  const unavailable =
    instruction.mnemonic === 'wait' ? cr0 & CR0_TS && cr0 & CR0_MP : cr0 & (CR0_TS | CR0_EM);
  if (unavailable) throw new Fault(Vector.deviceNotAvailable, undefined, { check: 'x87Unavailable', cr0 });
  if (!cpu.coprocessor) throw new Unsupported('instruction', `${instruction.mnemonic} (x87)`);
  cpu.coprocessor.execute(cpu, instruction);
};
