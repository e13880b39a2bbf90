import fs from 'node:fs';
import { plainOutcome, type Outcome } from '../../machine/compared/harness';
import { CODE_SIZE, WINDOW_SIZE, type X87Case } from '../../machine/compared/x87-cases';
import { mustRun, PROJECT, temporaryFolder } from '../../support/tools';

const RET = 0xc3;
const [EFLAGS, EAX, WINDOW] = [CODE_SIZE, CODE_SIZE + 4, CODE_SIZE + 8];
const RECORD_SIZE = WINDOW + WINDOW_SIZE;

/** Runs the cases on the x87 of the machine that runs the tests, which must be x86-64 Linux. */
export function outcomesOnProcessor(cases: X87Case[]): Outcome[] {
  const records = Buffer.alloc(cases.length * RECORD_SIZE);
  const recordOf = (bytes: Buffer, index: number) =>
    bytes.subarray(index * RECORD_SIZE, (index + 1) * RECORD_SIZE);
  cases.forEach(({ code, state, window }, index) => {
    const record = recordOf(records, index);
    record.set([...code, RET]);
    record.writeUInt32LE(state.eflags!, EFLAGS);
    record.set(window, WINDOW);
  });
  const cwd = temporaryFolder({ records });
  mustRun('nasm', ['-f', 'elf64', '-o', 'run.o', `${PROJECT}/test/oracle/cpu/processor.asm`], { cwd });
  mustRun('ld', ['-o', 'run', 'run.o'], { cwd });
  // From a file, a read never ends in the middle of a record.
  const input = fs.openSync(`${cwd}/records`, 'r');
  const results = mustRun(`${cwd}/run`, [], { stdio: [input, 'pipe', 'pipe'] });
  fs.closeSync(input);
  return cases.map((one, index) => {
    const record = recordOf(results, index);
    return {
      ...plainOutcome(one),
      eip: one.state.eip! + one.code.length + 2,
      eflags: record.readUInt32LE(EFLAGS),
      eax: record.readUInt32LE(EAX),
      window: record.subarray(WINDOW),
    };
  });
}
