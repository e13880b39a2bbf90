import type { Machine } from '../../machine/machine';
import type { CallTable } from '../calls/table';
import type { Image } from '../image';
import type { InstructionFacts } from '../instruction-facts';
import type { Observation } from './findings';

/** What each watcher is given. */
export interface CheckContext {
  readonly machine: Machine;
  readonly kernel: Image;
  readonly table: CallTable;
  instructionAt(address: number): InstructionFacts | undefined;
  report(observation: Observation): void;
}

/** Such as `call 4 (write)`. */
export function callTitle({ table }: CheckContext, number: number): string {
  const name = table.nameOf(number);
  return name === undefined ? `call ${number | 0}` : `call ${number} (${name})`;
}
