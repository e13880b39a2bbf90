/** Makes a batch of probes, each a few lines of NASM with the macros of probe.inc. */
import type { FaultReason } from '../../../src/machine/cpu/fault';
import { CODE, Selector, type Assemble, type Batch, type Case, type Outcome, type State } from './harness';

const PROBE_SIZE = 0x100;

export interface Probe {
  name: string;
  /** A `;` ends a line. */
  code: string;
  /** The registers to begin with; it runs once for each. */
  inputs?: Partial<State>[];
  /** The first check that fails, if one does. */
  check?: FaultReason['check'];
  /**
   * Where QEMU omits the check or departs from the manual: the place in the Intel SDM, and the outcome by it.
   * A fault's EIP must then be that of the last line.
   */
  manual?: [place: string, outcome: Partial<State>];
}

export interface ProbeCase extends Case {
  probe: Probe;
  /** The address of its last line. */
  last: number;
}

function blurAccessedBits({ memory, cr2 }: Outcome) {
  const [FIRST_HIGH, TEST_ENTRY] = [0x2074, 0x3300];
  // QEMU does not mark a descriptor in a far transfer, as the manual has it.
  memory[FIRST_HIGH] |= 0x100;
  // Whether a walk that faults has marked the directory's entry is up to each processor.
  if (cr2) delete memory[TEST_ENTRY];
}

export function probeBatch(probes: Probe[], assemble: Assemble) {
  const sources = probes.map(({ code }, index) => {
    const lines = code.split(/[;\n]/).filter((line) => line.trim());
    return [
      `probe${index}:`,
      ...lines.toSpliced(-1, 0, '.last:'),
      'int DONE',
      `times ${PROBE_SIZE - 4} - ($ - probe${index}) db 0xFF`,
      'dd .last',
    ];
  });
  const code = Buffer.from(
    assemble(['%include "probe.inc"', 'bits 32', `org ${CODE}`, ...sources.flat()].join('\n')),
  );
  const cases = probes.flatMap((probe, index) =>
    (probe.inputs ?? [{}]).map((input): ProbeCase => ({
      name: probe.name,
      state: { cs: Selector.kernel, eip: CODE + index * PROBE_SIZE, ...input },
      blur: blurAccessedBits,
      probe,
      last: code.readUInt32LE((index + 1) * PROBE_SIZE - 4),
    })),
  );
  return { code, cases, system: true } satisfies Batch;
}
