import fs from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { libraryIndex } from '../../../src/system/toolchain/library-index';
import { buildProgram } from '../../../src/system/toolchain/program';
import { build, closeSessions } from '../../support/dap';
import { call, EXIT, program } from '../../support/programs';
import { runFiles, runSource, testHost } from '../../support/run';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../../support/tools';

afterEach(closeSessions);

const INCLUDE = `${PROJECT}/src/guest/include`;
const example = (name: string) => fs.readFileSync(`${PROJECT}/examples/c-handler/${name}`, 'utf8');
const EXAMPLE_OUTPUT = '"int 80h, since 2003" has 9 letters, 6 digits and 4 other characters\n';

function objectFrom(build: string, source: string) {
  const cwd = temporaryFolder({ 'file.c': source });
  const [compiler, ...flags] = build.split(' ');
  mustRun(compiler, [...flags, `-I${INCLUDE}`, '-Wall', '-Wextra', '-Werror', '-c', 'file.c'], { cwd });
  return `${cwd}/file.o`;
}

const PROGRAM = String.raw`
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <csd/api.h>

int shared;
static int early;
__attribute__((constructor)) static void before(void) { early = 7; }
static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(int argc, char **argv)
{
    char word[16];
    long long big;
    int count = scanf("%15s %lld", word, &big);
    int *numbers = calloc(50, sizeof *numbers);
    for (int index = 0; index < 50; index++)
        numbers[index] = rand() % 1000;
    qsort(numbers, 50, sizeof *numbers, compare);
    switch (argc + shared) {
    case 1: puts("one"); break;
    case 2: printf("%s %c %d\n", argv[1], toupper(word[0]), isdigit(word[1]) != 0); break;
    case 3: putchar('3'); break;
    case 4: fputs("four", stdout); break;
    case 5: return 5;
    }
    printf("%d %d %lld %llu %.3f %d %d\n", count, early, big / 7, (unsigned long long)big % 1000003, big / 3.0, numbers[9], INT_MIN);
    fflush(stdout);
    if (fork() == 0)
        _exit(close(99) < 0 ? errno : 0);
    int status;
    assert(wait(&status) > 0);
    printf("%s\n", strerror(WEXITSTATUS(status)));
    return (uint8_t)strlen(word);
}`;
const RUN = { args: ['argument'], input: 'c3po -123456789012345' };

function onLinux() {
  const cwd = temporaryFolder({ 'file.c': PROGRAM });
  mustRun('gcc', ['-m32', '-static', `-I${INCLUDE}`, 'file.c', '-o', 'file'], { cwd });
  const { stdout, status } = runTool('qemu-i386', ['./file', ...RUN.args], { cwd, input: RUN.input });
  return { stdout: stdout.toString(), status, stderr: '', diagnostics: [] };
}

test('a C program does what it does with glibc, from objects and from its source', async () => {
  const expected = onLinux();
  for (const build of [
    'gcc -m32',
    'gcc -m32 -O2 -fcommon -g',
    // Ubuntu's defaults.
    'gcc -m32 -O2 -fstack-protector-strong -fstack-clash-protection -fcf-protection -D_FORTIFY_SOURCE=2',
    `clang --target=i386-elf -isystem ${INCLUDE}/libc`,
    `clang --target=i386-elf -isystem ${INCLUDE}/libc -O2 -fPIC -fstack-protector-all`,
  ])
    expect(await runFiles([objectFrom(build, PROGRAM)], RUN), build).toMatchObject(expected);
  const source = `${temporaryFolder({ 'é and space.c': PROGRAM })}/é and space.c`;
  for (const compiler of [undefined, 'clang'])
    expect(await runFiles([source], { ...RUN, compiler }), compiler).toMatchObject(expected);
});

test('a failed assertion, a smashed stack and a double free say so, and abort', async () => {
  const run = (body: string) => {
    const source = `#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\nint main(int argc) { ${body} }`;
    return runFiles([`${temporaryFolder({ 'file.c': source })}/file.c`], {
      compilerFlags: ['-fstack-protector-all'],
    });
  };
  for (const [body, words] of [
    ['assert(argc == 2);', 'file.c:4: main: the assertion `argc == 2` is false'],
    ['char small[8]; memset(small, 1, argc + 11);', 'wrote past the end of an array'],
    ['void *memory = malloc(argc); free(memory); free(memory);', 'is free already'],
  ])
    expect(await run(body)).toMatchObject({ status: 134, stderr: expect.stringContaining(words) });
});

test.each(['gcc', 'clang'])(
  'the headers declare only what exists, and all that is public: %s',
  (compiler) => {
    const headers = fs
      .readdirSync(`${INCLUDE}/libc`, { recursive: true })
      .filter((name) => name.includes('.h'));
    const names = [...libraryIndex('program').keys()].filter((name) => !/^(__|_start|bcmp)/.test(name));
    const source = `${headers.map((name) => `#include <${name}>\n`).join('')}void *all[] = {${names.map((name) => `&${name}`)}};`;
    const target = compiler === 'gcc' ? '-m32' : '--target=i386-elf';
    objectFrom(`${compiler} ${target} -I${INCLUDE}/libc`, source);
    const declared = headers.flatMap((name) => [
      ...fs.readFileSync(`${INCLUDE}/libc/${name}`, 'utf8').matchAll(/^[a-z][\w *]*?(\w+)\(/gm),
    ]);
    expect(declared.map(([, name]) => name).filter((name) => !libraryIndex('program').has(name))).toEqual([]);
  },
);

test.each(['gcc', 'clang'])('an error of %s has its file, line and column', async (compiler) => {
  const folder = temporaryFolder({
    'a.c': '#include "a.h"\nint main(void) { return 0; }',
    'a.h': '\nint x = nowhere;',
  });
  const { diagnostics } = await buildProgram(testHost, { files: [`${folder}/a.c`], compiler });
  expect(diagnostics).toMatchObject([
    { severity: 'error', origin: { file: `${folder}/a.h`, line: 2 }, column: 9 },
  ]);
});

test("what the host's own defaults make is refused with the reason", async () => {
  const cwd = temporaryFolder({ 'a.c': 'int main(void) { return 0; }', 't.c': '__thread int x = 1;' });
  for (const [command, words] of [
    ['gcc -m32 a.c', 'is dynamically linked'],
    ['gcc -m32 -static a.c', 'linked with glibc'],
    ['gcc -m64 -c a.c', 'holds 64-bit code'],
    ['gcc -m32 -shared a.c', 'is a shared library'],
    ['gcc -m32 -flto -c a.c', 'without `-flto`'],
    ['gcc -m32 -c t.c', 'thread-local'],
    ['gcc -m32 -g -gsplit-dwarf -c a.c', 'without -gsplit-dwarf'],
    ['clang --target=aarch64-elf -c a.c', 'is built for ARM64'],
    ['clang --target=i686-windows -c a.c', 'a Windows (COFF) object'],
    ['clang --target=x86_64-apple-macos -c a.c', 'a macOS (Mach-O) file'],
  ]) {
    const [compiler, ...flags] = command.split(' ');
    mustRun(compiler, [...flags, '-o', 'made'], { cwd });
    const { diagnostics } = await buildProgram(testHost, { files: [`${cwd}/made`] });
    expect(
      diagnostics.map(({ message, hint }) => `${message} ${hint}`),
      command,
    ).toEqual([expect.stringContaining(words)]);
  }
});

const HANDLER = `
#include <csd/handler.h>
int total;
__attribute__((noinline)) int weigh(int a, int b, int c, int d, int e, int f) { return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f; }
#ifdef UNSAFE
int SYS_mine(int a, int b, int c, int d, int e, int f)
#else
CSD_HANDLER(SYS_mine, int a, int b, int c, int d, int e, int f)
#endif
{
    total += (a * 10000000000LL) / (b + 10000000000LL);
    a += total;
    return weigh(b, a, d, c, f, e);
}
CSD_HANDLER(SYS_none, void) { return GetCurrentPid(); }
void module_init(void) { SetSystemCall_ASM(100, SYS_mine); SetSystemCall_ASM(101, SYS_none); }`;
/** Exits with the handler's result, if EBX is still 5 and EBP still 6. */
const CALLER = program(`mov ebp, 6\n${call(101)}\n${call(100, 5, 1, 2, 3, 4)}
  cmp ebx, 5 | jne changed | cmp ebp, 6 | jne changed | mov ebx, eax | mov eax, 1 | int 80h | changed: ${EXIT}`);

test.each([
  'gcc -m32',
  'gcc -m32 -O2',
  'gcc -m32 -O3 -fno-pic -fstack-protector-all',
  'clang --target=i386-elf',
  'clang --target=i386-elf -O2',
])("CSD_HANDLER keeps the program's registers, which a plain function changes: %s", async (build) => {
  const outcome = async (flags: string) => {
    const { status, system } = await runSource(CALLER, { modules: [objectFrom(build + flags, HANDLER)] });
    return [status, ...new Set(system.checks.findings.map(({ code }) => code))];
  };
  expect(await outcome('')).toEqual([1 + 2 * 9 + 3 * 3 + 4 * 2 + 5 * 6 + 6 * 4]);
  if (build.startsWith('gcc')) expect(await outcome(' -DUNSAFE')).toEqual([0, 'gate/clobbered-register']);
});

test.each(['gcc', 'clang'])('the example does what its comments say: %s', async (compiler) => {
  const files = { 'handler.c': example('handler.c') };
  const client = await build(example('main.asm'), { files, modules: ['handler.c'], compiler });
  await client.breakOn('SYS_count');
  await client.breakAt([{ at: 'char small', condition: 'counts->digits == 2' }], 'handler.c');
  expect(await client.start()).toBe('struct counts counts = {0, 0, 0};');
  expect((await client.values('Locals')).userText).toMatch(/^0x0804.... "int 80h, since 2003"$/);
  expect(await client.go('continue')).toBe('char small = character | 0x20;');
  expect(await client.evaluate('*counts')).toBe('{letters = 3, digits = 2, others = 1}');
  expect(await client.evaluate('text[index]', 1, 'hover')).toBe("104 'h'");
  expect((await client.frames()).map(({ name }) => name)).toEqual([
    ...['count_character', 'SYS_count_body', 'SYS_count', 'SystemCall_ASM'],
    ...['ring 3 → ring 0 (int 80h)', 'main', '_start'],
  ]);
  await client.breakAt([], 'handler.c');
  expect(await client.go('continue')).toBe('exit 0');
  expect(client.output()).toBe(EXAMPLE_OUTPUT);
});

test('Step Into leads from the gate to the first line of a handler, and Step Over back to the gate', async () => {
  const files = { 'handler.c': example('handler.c') };
  const client = await build(example('main.asm'), { files, modules: ['handler.c'] });
  await client.breakOn('SystemCall_ASM');
  let place = await client.start();
  for (let steps = 0; steps < 40 && !place.startsWith('call '); steps++) place = await client.go('next');
  expect(await client.go('stepIn')).toBe('struct counts counts = {0, 0, 0};');
  await client.breakAt(['return CopyToUser'], 'handler.c');
  await client.go('continue');
  await client.walk('next', 2);
  expect((await client.frames())[0].name).toBe('SystemCall_ASM');
});
