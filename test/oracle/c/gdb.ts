/** Shows GDB the very state of our machine, as core files, so that even garbage must agree. */
import { ET, PT, type ProgramHeader } from '../../../src/objects/elf/format';
import { dwords, ElfWriter } from '../../../src/objects/elf/writer';
import type { System } from '../../../src/system/system';
import { describeRun, SAMPLE, splitAnswers, withGlobals } from '../../debugger/c/sample';
import { mustRun, PROJECT, temporaryFolder } from '../../support/tools';

const NT_PRSTATUS = 1;
const NT_FPREGSET = 2;

function note(type: number, contents: Uint8Array) {
  return Buffer.concat([dwords([5, contents.length, type]), Buffer.from('CORE\0\0\0\0'), contents]);
}

export function coreOf({ machine, guest, pc: { x87 } }: System) {
  const { registers, eip, eflags } = machine.cpu;
  const [eax, ecx, edx, ebx, esp, ebp, esi, edi] = registers;
  const general = [ebx, ecx, edx, esi, edi, ebp, eax, 0x7b, 0x7b, 0, 0, -1, eip, 0x73, eflags, esp, 0x7b];
  const floats = Array.from({ length: 8 }, (_, index) => x87.register(index).bytes);
  const notes = Buffer.concat([
    note(NT_PRSTATUS, dwords([...Array<number>(18).fill(0).with(6, 1), ...general, 1])),
    note(NT_FPREGSET, Buffer.concat([dwords([x87.control, x87.status, x87.tagWord, 0, 0, 0, 0]), ...floats])),
  ]);
  const writable = guest.program!.executable.segments.filter((segment) => segment.writable);
  const writer = new ElfWriter(1 + writable.length);
  const header = (type: number, address: number, bytes: Uint8Array): ProgramHeader => ({
    type,
    address,
    offset: writer.put((writer.end + 3) & ~3, bytes),
    physicalAddress: 0,
    fileSize: bytes.length,
    memorySize: type === PT.LOAD ? bytes.length : 0,
    flags: 6,
    alignment: 1,
  });
  return writer.finish(ET.CORE, 0, [
    header(PT.NOTE, 0, notes),
    ...writable.map(({ address, memorySize }) =>
      header(PT.LOAD, address, machine.linear.read(address, memorySize)),
    ),
  ]);
}

/** Has GDB read what ld makes of the objects, and runs Python statements. Gives each answer's lines. */
export function askGdb(objects: string[], cores: Uint8Array[], statements: string[]) {
  const script = [
    ...['set osabi GNU/Linux', 'set breakpoint pending off'],
    `source ${PROJECT}/test/oracle/c/describe.py`,
    ...statements.map((statement) => `python ${statement}`),
  ];
  const files = cores.map((core, index) => [`${index}.core`, core]);
  const cwd = temporaryFolder({ script: script.join('\n'), ...Object.fromEntries(files) });
  mustRun('ld', ['-m', 'elf_i386', ...objects, '-o', 'sample'], { cwd });
  const said = mustRun('gdb', ['-batch', '-nx', '-x', 'script', 'sample'], { cwd }).toString();
  const lines = said.split('\n').flatMap((line) => (line.startsWith('> ') ? line.slice(2) : []));
  return splitAnswers(lines.join('\n'));
}

/** What we and GDB say at each stop, and last of the breakpoints. */
export async function askBoth(objects: string[], every: number) {
  const cores: Uint8Array[] = [];
  const ours = await describeRun(objects, every, (system) => cores.push(coreOf(system)));
  const stops = cores.map((_, stop) => `describe_stop("${stop}.core", ${Number(withGlobals(stop))})`);
  return { ours, theirs: askGdb(objects, cores, [...stops, `describe_breakpoints("${SAMPLE}/main.c")`]) };
}
