import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FILES, FOLDER, ourOutcome, outcome, readParts } from '../../assembler/preprocessor/support';
import { assembleText, describeAssembly } from '../../assembler/support';
import { runTool, temporaryFolder } from '../../support/tools';
import { describeOutput, nasmText } from '../assembler/nasm';
import { sources } from './generate';

const folder = temporaryFolder(FILES);

function nasmOutcome(source: string): string {
  fs.writeFileSync(`${folder}/main.asm`, source);
  const { stdout, stderr } = runTool('nasm', ['-E', '-f', 'elf32', 'main.asm'], {
    cwd: folder,
    timeout: 20_000,
  });
  return outcome(
    stdout.toString('latin1'),
    [...stderr.matchAll(/^main\.asm:(\d+): (?:error|fatal)/gm)].map(([, line]) => Number(line)),
    [...stderr.matchAll(/^main\.asm:(\d+): warning: .*\[-w\+(.*)\]$/gm)].map(
      ([, line, kind]) => `${line}: ${kind}`,
    ),
  );
}

test("the recorded outcomes are NASM's", async () => {
  const parts = [...readParts('cases.asm')].map(([name, source]) => `;;; ${name}\n${nasmOutcome(source)}`);
  await expect(parts.join('')).toMatchFileSnapshot(`${FOLDER}/cases.recorded.txt`);
});

test('generated sources come out as from NASM', () => {
  let accepted = 0;
  const text = (result: string) => result.replace(/^warning.*\n/gm, '').replace(/^error.*/, 'error');
  const numRuns = 400;
  fc.assert(
    fc.property(sources(), (source) => {
      // NASM takes minutes over a macro that keeps pasting its own name.
      fc.pre(!assembleText(source).diagnostics.some(({ code }) => code === 'limit'));
      const expected = text(nasmOutcome(source));
      accepted += Number(expected !== 'error\n');
      expect(text(ourOutcome(source))).toBe(expected);
    }),
    { seed: 3, numRuns, endOnFailure: true },
  );
  expect(accepted).toBeGreaterThan(numRuns / 3);
});

test.each([16, 32])('smart alignment pads %i-bit code as NASM does', (bits) => {
  const gaps = Array.from({ length: 20 }, (_, gap) => `times ${32 - gap} int3\nalign 32`).join('\n');
  const modes = ['generic', 'k7', 'nop', 'k7, 4', 'k8, nojmp', 'p6'].map(
    (mode) => `alignmode ${mode}\n${gaps}`,
  );
  const source = `bits ${bits}\n%use smartalign\n${modes.join('\n')}\n`;
  expect(describeAssembly(assembleText(source, { format: 'bin' }))).toEqual(
    describeOutput(nasmText(source, 'bin'), 'bin'),
  );
});

test('conditions that depend on addresses settle as in NASM', () => {
  const source = `bits 32
start: jmp end
%rep 70
%if ($ - start) % 4 == 2
dw __?BITS?__
%else
nop
%endif
%endrep
SIZE equ $ - start
%assign twice SIZE * 2
end: dd twice
%if 0
%elif NOWHERE
db 1
%else
db 2
%endif
%if 0
%elif LATER
db 3
%endif
LATER equ 1
`;
  expect(describeAssembly(assembleText(source, { format: 'bin' }))).toEqual(
    describeOutput(nasmText(source, 'bin'), 'bin'),
  );
});
