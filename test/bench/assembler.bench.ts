// Our assembler against NASM, on generated sources of 20,000 and 200,000 lines.
import fs from 'node:fs';
import { assemble } from '../../src/assembler/assemble';
import { writeObject } from '../../src/objects/elf/write-object';
import { Random } from '../machine/random';
import { mustRun, temporaryFolder } from '../support/tools';

/** With macros many jumps are at the edge of their range, and take NASM and us many passes to settle. */
const CASES: [lines: number, usesMacros: boolean, rounds: number][] = [
  [20_000, false, 15],
  [200_000, false, 3],
  [20_000, true, 2],
];
const REGISTERS = ['eax', 'ebx', 'ecx', 'edx', 'esi', 'edi'];
const MACROS = `
%define SLOT(n) [ebp + 8 + 4 * (n)]
%macro print 2
    mov eax, 4
    mov ecx, %1
    mov edx, %2
    int 0x80
%endmacro
`;

/** Functions of 20 lines each, with forward jumps, calls, data and, if asked, macros. */
export function generateSource(lines: number, usesMacros: boolean): string {
  const random = new Random(1);
  const count = lines / 20;
  const register = () => random.pick(REGISTERS);
  const code = Array.from(
    { length: count },
    (_, index) => `function${index}:                ; step ${index}
    push ebp
    mov ebp, esp
    mov ${register()}, ${usesMacros ? `SLOT(${random.below(4)})` : `[ebp + ${8 + 4 * random.below(4)}]`}
    mov ${register()}, ${random.below(100_000)}
.again:
    add ${register()}, [table${random.below(count)} + ${register()} * 4]
    cmp ${register()}, ${random.below(1000)}        ; the bound
    jge .done
    lea ${register()}, [${register()} + ${register()} * 2 + ${random.below(500)}]
    ${usesMacros ? `print text${index}, ${random.below(20)}` : `mov ecx, text${index}`}
    call function${random.below(count)}
    test ${register()}, ${register()}
    jz function${Math.min(count - 1, index + random.below(4))}
    jmp .again
.done:
    leave
    ret
`,
  );
  const data = Array.from(
    { length: count },
    (_, index) =>
      `text${index}: db "message number ${index}", 10, 0\ntable${index}: dd ${index}, ${random.below(1000)}, function${index}\n`,
  );
  return `${usesMacros ? MACROS : ''}section .text\n${code.join('')}section .data\n${data.join('')}`;
}

function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The best time of each, taken in turns so that a busy machine slows both alike. */
function measure(source: string, rounds: number) {
  const folder = temporaryFolder({ 'main.asm': source, 'empty.asm': '' });
  const path = `${folder}/main.asm`;
  const nasm = (file: string) => mustRun('nasm', ['-f', 'elf32', '-o', 'nasm.o', file], { cwd: folder });
  const ours = () =>
    fs.writeFileSync(
      `${folder}/ours.o`,
      writeObject(assemble({ path, read: (file) => fs.readFileSync(file) }).object!),
    );
  const times = Array.from({ length: rounds }, () =>
    [() => nasm('empty.asm'), () => nasm('main.asm'), ours].map(milliseconds),
  );
  const [startUp, theirs, best] = [0, 1, 2].map((column) => Math.min(...times.map((row) => row[column])));
  return { nasm: theirs - startUp, first: times[0][2], best };
}

export function run() {
  console.log('| Source | Lines | NASM, ms | Ours, ms | Ratio | Ours in its first round, ms |');
  console.log('|---|---|---|---|---|---|');
  for (const [lines, usesMacros, rounds] of CASES) {
    const { nasm, first, best } = measure(generateSource(lines, usesMacros), rounds);
    const cells = [
      usesMacros ? 'macros, 129 passes' : 'plain',
      lines,
      nasm.toFixed(0),
      best.toFixed(0),
      (best / nasm).toFixed(2),
      first.toFixed(0),
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
