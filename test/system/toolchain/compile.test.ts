import { expect, test } from 'vitest';
import type { Host, ToolResult } from '../../../src/host/host';
import { writeObject } from '../../../src/objects/elf/write-object';
import type { BuildOptions } from '../../../src/system/toolchain/options';
import { buildProgram } from '../../../src/system/toolchain/program';
import { objectOf } from '../../objects/images';
import { testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';

const ELF = writeObject(objectOf('global _start\n_start: ret'));
const COFF = Uint8Array.of(0x4c, 1, 0, 0);

/** Builds a C file on a machine whose only tools answer as given. */
async function buildWith(
  tools: Record<string, Partial<ToolResult>> | undefined,
  options: Partial<BuildOptions> = {},
) {
  const folder = temporaryFolder({ 'a.c': '' });
  const commands: string[][] = [];
  const runTool: Host['runTool'] = async (command, args) => {
    if (tools?.[command]) commands.push([command, ...args]);
    return { status: undefined, stdout: new Uint8Array(), stderr: '', ...tools?.[command] };
  };
  const host = { ...testHost, runTool: tools && runTool };
  return { ...(await buildProgram(host, { files: [`${folder}/a.c`], ...options })), commands, folder };
}

test.each([
  ['makes COFF', { status: 0, output: COFF }],
  ['is for ARM', { status: 1, stderr: "gcc: error: unrecognized command-line option '-m32'" }],
])('clang is used where gcc %s', async (_, gcc) => {
  const { executable, commands } = await buildWith({ gcc, clang: { status: 0, output: ELF } });
  expect(executable).toBeDefined();
  expect(commands.map((command) => command.slice(0, 2))).toEqual([
    ['gcc', '-m32'],
    ['clang', '--target=i386-elf'],
  ]);
});

test("the configured compiler is the only one tried, and the user's flags come after ours", async () => {
  const works = { status: 0, output: ELF };
  const options = { compiler: 'mine', compilerFlags: ['-O2'], defines: ['A=1'], includePaths: ['/headers'] };
  const { commands } = await buildWith({ gcc: works, mine: works }, options);
  expect(commands.map((command) => command.join(' '))).toEqual([
    expect.stringMatching(/^mine .* -O0 .* -I\/headers .* -DA=1 -O2 /),
  ]);
});

test.each([
  [{}, {}, 'no C compiler was found', 'Install gcc'],
  [{}, { compiler: 'tcc' }, 'tcc was not found', 'Install gcc'],
  [{ gcc: { status: 0, output: COFF } }, {}, 'gcc cannot make 32-bit x86 ELF objects here', 'clang anywhere'],
  [undefined, {}, 'no compiler may be started in the browser or in an untrusted workspace', 'gcc -m32 -g -c'],
])('with %j and %j the message says what to do', async (tools, options, reason, hint) => {
  expect((await buildWith(tools, options)).diagnostics).toMatchObject([
    { code: 'no-compiler', message: `cannot compile a.c: ${reason}`, hint: expect.stringContaining(hint) },
  ]);
});

test("a compiler's messages become diagnostics, and a failure without one is quoted", async () => {
  const stderr = [
    "a.c: In function 'main':",
    "a.c:2:12: error: 'nowhere' undeclared",
    '    2 |     return nowhere;',
    '      |            ^~~~~~~',
    'C:\\course\\a.h:7:1: warning: no newline',
  ].join('\r\n');
  const { diagnostics, folder } = await buildWith({ gcc: { status: 1, stderr } });
  expect(diagnostics).toMatchObject([
    { severity: 'error', origin: { file: `${folder}/a.c`, line: 2 }, column: 12, endColumn: 19 },
    { severity: 'warning', origin: { file: 'C:/course/a.h', line: 7 }, message: 'no newline' },
  ]);
  expect((await buildWith({ gcc: { status: 4, stderr: 'out of memory\n' } })).diagnostics).toMatchObject([
    { severity: 'error', message: 'gcc could not compile a.c: out of memory' },
  ]);
});
