// The time from an edit to its diagnostics, and of the requests that follow one, over `csd lsp`'s pipes.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { Client } from '../language/client';
import { call, EXIT } from '../support/programs';
import { mustRun, PROJECT } from '../support/tools';

function routine(number: number): string {
  return `; Routine ${number}
routine${number}:
    save esi, edi
    mov eax, [count${number}]
    mov ebx, BASE + ${number}
.digit:
    xor edx, edx
    div ebx
    test eax, eax
    jnz .digit
${call(4, 1, `count${number}`, 4)}
    add esp, 8
    ret
section .data
count${number}: dd ${number}
section .text
`;
}

function source(lines: number): string {
  const head = `%define BASE 10\n%macro save 1-*\n%rep %0\npush %1\n%rotate 1\n%endrep\n%endmacro\nglobal _start\n_start:\n${EXIT}\n`;
  return head + Array.from({ length: lines / 20 }, (_, number) => routine(number)).join('');
}

async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function percentile(times: number[], share: number): number {
  return Math.round(times.toSorted((a, b) => a - b)[Math.floor((times.length - 1) * share)]);
}

async function measure(lines: number, edits: number) {
  const server = spawn(process.execPath, [`${PROJECT}/dist/csd.js`, 'lsp']);
  const text = source(lines);
  const client = await Client.start({ server });
  const first = await timed(() => client.type('main.asm', text));
  const times = {
    diagnostics: [] as number[],
    tokens: [] as number[],
    completion: [] as number[],
    nasm: [] as number[],
  };
  for (let edit = 0; edit < edits; edit++) {
    // Every second edit leaves an error, as typing does.
    const isBroken = edit % 2 === 1;
    const edited = text.replace('_start:', `_start: mov eax, ${isBroken ? 'coun' : 'count'}${edit}`);
    times.diagnostics.push(await timed(() => client.type('main.asm', edited)));
    if (client.diagnostics('main.asm').length !== Number(isBroken))
      throw new Error('The diagnostics are wrong.');
    times.tokens.push(await timed(() => client.request('semanticTokens/full', 'main.asm')));
    times.completion.push(await timed(() => client.at('completion', 'main.asm', 'mov eax, co^')));
  }
  server.stdin.end();
  fs.writeFileSync(`${client.folder}/main.asm`, text);
  for (let run = 0; run < 5; run++) {
    times.nasm.push(await timed(() => mustRun('nasm', ['-f', 'elf32', 'main.asm'], { cwd: client.folder })));
  }
  return {
    lines,
    edits,
    'on opening': Math.round(first),
    'after an edit': percentile(times.diagnostics, 0.5),
    '95th percentile': percentile(times.diagnostics, 0.95),
    'semantic tokens': percentile(times.tokens, 0.5),
    completion: percentile(times.completion, 0.5),
    'one run of nasm': percentile(times.nasm, 0.5),
  };
}

export async function run() {
  console.log(`Milliseconds; medians over the edits. The target is 100 after an edit in 2,000 lines.`);
  console.table([await measure(2000, 40), await measure(20_000, 8)]);
}
