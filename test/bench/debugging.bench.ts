/** What the debugger costs while the program runs. */
import { mustRun, temporaryFolder } from '../support/tools';
import { timeSession } from './adapter';
import {
  csd,
  findWorkloads,
  HARNESS,
  imageOf,
  printHeading,
  printRow,
  race,
  RUNS,
  SYSTEM_CALLS,
  timeProcess,
  type Timing,
} from './workloads';

/** Gives the number of its passes. */
const LOOP = `global work, pass, done
section .text
work:
    xor eax, eax
    mov esi, PASSES
pass:
    inc eax
    dec esi
    jnz pass
done:
    ret
`;
const PASSES = { ours: 5_000_000, gdb: 3000 };

async function compareWithRun() {
  printHeading('Workload', 'csd run, ms', 'csd dap, ms', 'Speed', 'Target');
  for (const { name, files } of findWorkloads()) {
    const [program, ...sources] = files;
    // One in the program's page of code, one in the gate's, one on a call and one on every failure.
    const breakpoints = {
      setFunctionBreakpoints: { breakpoints: [{ name: 'unreached' }, { name: 'BAD_SYSCALL' }] },
      setExceptionBreakpoints: {
        filters: [],
        filterOptions: [
          { filterId: 'fault' },
          { filterId: 'syscall', condition: 'unlink' },
          { filterId: 'syscallError' },
        ],
      },
    };
    const [plain, debugged] = await race(name, [
      () => timeProcess(csd('run', ...files)),
      () => timeSession({ launch: { program, sources }, breakpoints }),
    ]);
    const share = `${((100 * plain) / debugged).toFixed(0)}%`;
    printRow(name, plain.toFixed(0), debugged.toFixed(0), share, name === SYSTEM_CALLS ? '40%' : '70%');
  }
}

async function passesPerSecond(passes: number, time: () => Promise<Timing>): Promise<number> {
  let best = Infinity;
  for (let round = 0; round < RUNS; round++) {
    const { milliseconds, checksum } = await time();
    if (parseInt(checksum, 16) !== passes)
      throw new Error(`The loop counted ${checksum}h passes, not ${passes}`);
    best = Math.min(best, milliseconds);
  }
  return (1000 * passes) / best;
}

function gdbCommand(folder: string): [string, ...string[]] {
  mustRun('nasm', ['-f', 'elf32', HARNESS, '-o', `${folder}/harness.o`]);
  mustRun('nasm', ['-f', 'elf32', `-DPASSES=${PASSES.gdb}`, `${folder}/loop.asm`]);
  mustRun('ld', ['-m', 'elf_i386', 'harness.o', 'loop.o', '-o', 'loop'], { cwd: folder });
  const image = imageOf([`${folder}/loop`]);
  const script = [
    `target remote | exec qemu-system-i386 -display none -serial null -nic none -S -gdb stdio -kernel ${image}`,
    ...['hbreak *work', 'continue', 'delete', 'break *pass if $esi == -1', 'break *done'],
    ...['echo go\\n', 'continue', 'printf "go\\n%08x\\n", $eax', 'kill'],
  ];
  return ['gdb', '-batch', '-nx', ...script.flatMap((line) => ['-ex', line]), `${folder}/loop`];
}

async function compareWithGdb() {
  const folder = temporaryFolder({ 'loop.asm': LOOP });
  const session = {
    launch: { program: HARNESS, sources: [`${folder}/loop.asm`], defines: [`PASSES=${PASSES.ours}`] },
    breakpoints: { setFunctionBreakpoints: { breakpoints: [{ name: 'pass', condition: 'esi == -1' }] } },
  };
  const command = gdbCommand(folder);
  const ours = await passesPerSecond(PASSES.ours, () => timeSession(session));
  const gdb = await passesPerSecond(PASSES.gdb, () => timeProcess(command));
  console.log(`
Passes a second of a breakpoint whose condition is false: ${ours.toFixed(0)}; GDB on QEMU ${gdb.toFixed(0)}
Ratio: ${(ours / gdb).toFixed(0)} (target 1000)`);
}

export async function run() {
  await compareWithRun();
  await compareWithGdb();
}
