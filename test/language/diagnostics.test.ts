import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DiagnosticSeverity, DiagnosticTag } from 'vscode-languageserver';
import { EXIT, program } from '../support/programs';
import { PROJECT } from '../support/tools';
import { Client, codes, editing } from './client';

const including = (name: string, code = '') => `%include "${name}"\n${program(`${code}\n${EXIT}`)}`;

test('errors follow the unsaved text, at the right columns', async () => {
  const client = await Client.start({ files: { 'main.asm': program(EXIT) } });
  const [error, ...others] = await client.type('main.asm', program(`ş𝄞: mov eax, nowhere\n${EXIT}`));
  expect(others).toEqual([]);
  expect(error).toMatchObject({ code: 'undefined-symbol', severity: DiagnosticSeverity.Error });
  expect(client.textIn('main.asm', error.range)).toBe('nowhere');
  expect(await client.type('main.asm', program(EXIT))).toEqual([]);
});

test("the assembler's own suggestion is a quick fix", async () => {
  const client = await editing(program(`mvo eax, 1\n${EXIT}`));
  const [fix] = await client.fixes('main.asm', client.diagnostics('main.asm')[0]);
  expect(client.edited(fix.edit!)['main.asm']).toBe(program(`mov eax, 1\n${EXIT}`));
});

test('a fault in a macro is shown at the call, and points into the body', async () => {
  const client = await editing('%macro clear 1\nxor %1, %1\n%endmacro\nclear eax\nclear 5\n');
  const [error, ...others] = client.diagnostics('main.asm');
  expect(others).toEqual([]);
  expect(client.textIn('main.asm', error.range)).toBe('clear 5');
  expect(error.relatedInformation).toMatchObject([
    { message: 'in the macro clear', location: { range: { start: { line: 1 } } } },
  ]);
});

test('skipped branches are faded, and follow the defines', async () => {
  const client = await editing('%ifdef FAST\nnop\nnop\n%else\nret\n%endif\n');
  const faded = () => client.diagnostics('main.asm').map(({ range }) => client.textIn('main.asm', range));
  expect(client.diagnostics('main.asm')).toMatchObject([
    { severity: DiagnosticSeverity.Hint, tags: [DiagnosticTag.Unnecessary] },
  ]);
  expect(faded()).toEqual(['nop\nnop']);
  client.settings = { defines: ['FAST'] };
  await client.connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
  await client.until(() => faded()[0] === 'ret');
});

describe('includes', () => {
  test('an error in a closed file is shown there and on the %include, until the includer closes', async () => {
    const client = await editing(including('a.inc'), {
      files: { 'a.inc': '%include "b.inc"', 'b.inc': '\nmov eax' },
    });
    await client.until(() => client.diagnostics('b.inc').length > 0);
    expect(client.diagnostics('main.asm')).toMatchObject([
      { code: 'error-in-include', message: expect.stringMatching(/^b.inc:2: /) },
    ]);
    await client.close('main.asm');
    await client.until(
      () => client.diagnostics('b.inc').length + client.diagnostics('main.asm').length === 0,
    );
  });

  test('an included file is judged in the program that includes it', async () => {
    const files = {
      'main.asm': `%define COUNT 3\nshared: dd 0\n${including('lib/middle.inc')}`,
      'lib/middle.inc': '%include "part.asm"',
      'lib/part.asm': 'mov ecx, [shared + COUNT]\nmov edx, missing\n',
      'other/main.asm': including('part.asm'),
      'other/part.asm': '',
    };
    const client = await Client.start({ files });
    expect(codes(await client.type('lib/part.asm'))).toEqual(['2 undefined-symbol']);
  });

  test('unsaved text of an included file counts for its includer', async () => {
    const client = await editing(including('a.inc', 'mov eax, LIMIT'), { files: { 'a.inc': '' } });
    expect(codes(client.diagnostics('main.asm'))).toEqual(['5 undefined-symbol']);
    await client.type('a.inc', 'LIMIT equ 3');
    await client.until(() => client.diagnostics('main.asm').length === 0);
  });

  test('a file that appears on the disk is noticed', async () => {
    const client = await editing(including('late.inc'));
    expect(codes(client.diagnostics('main.asm'))).toEqual(['1 include-not-found']);
    fs.writeFileSync(`${client.folder}/late.inc`, '');
    await client.connection.sendNotification('workspace/didChangeWatchedFiles', {
      changes: [{ uri: client.uri('late.inc'), type: 1 }],
    });
    await client.until(() => client.diagnostics('main.asm').length === 0);
  });

  test("the include paths of the settings, the workspace root and the kernel's headers are searched", async () => {
    const files = { 'headers/a.inc': '%include "top.inc"\n%include "calls.inc"', 'top.inc': '' };
    const client = await Client.start({ files, settings: { includePaths: ['headers', 5] } });
    expect(await client.type('src/main.asm', including('a.inc'))).toEqual([]);
  });

  test('a header that nothing includes may use names that it does not define', async () => {
    const client = await Client.start();
    expect(codes(await client.type('lone.inc', 'call elsewhere\nmov eax\n'))).toEqual([
      expect.stringMatching(/^2 /),
    ]);
  });

  test('a file whose %include is skipped gets a note in place of errors', async () => {
    const client = await Client.start({ files: { 'main.asm': '%ifdef BSD\n%include "bsd.inc"\n%endif' } });
    expect(codes(await client.type('bsd.inc', 'some_macro 1\nother_macro 2'))).toEqual(['1 not-included']);
  });

  test('where only the client can read files, it is asked for them', async () => {
    const client = await Client.start({ folder: '/virtual', initializationOptions: { clientFiles: true } });
    const files: Record<string, string> = { '/virtual/main.asm': `SIZE equ 1\n${including('a.asm')}` };
    client.connection.onRequest('csd/readFile', ({ path }: { path: string }) =>
      files[path] ? btoa(files[path]) : null,
    );
    client.connection.onRequest('csd/listFolder', () => [{ name: 'main.asm', kind: 'file' }]);
    expect(codes(await client.type('a.asm', 'db SIZE\ndb OTHER'))).toEqual(['2 undefined-symbol']);
  });
});

test.each([
  ['64-bit', 'global _start\n_start:\nmov rax, 60\nxor rdi, rdi\nsyscall\n'],
  ['MASM', '.model flat\n.code\nmain proc\nmov eax, offset x\nmain endp\nend main\n'],
  ['GNU', '.globl _start\n.section .text\n_start:\nmovl $1, %eax\nmovl $0, %ebx\nint $0x80\n'],
  ['DOS', 'org 100h\nmov ah, 4ch\nint 21h\n'],
])('a %s source gets one note', async (name, text) => {
  const note = { severity: DiagnosticSeverity.Information, message: expect.stringContaining(name) };
  expect((await editing(text)).diagnostics('main.asm')).toMatchObject([note]);
});

test('a boot sector is judged as a flat binary', async () => {
  const client = await editing('org 7c00h\nmov si, $\njmp $\ntimes 510-($-$$) db 0\ndw 0aa55h\n');
  expect(client.diagnostics('main.asm')).toEqual([]);
});

test('a letter of a legacy code page is one byte, as it is for F5', async () => {
  const client = await Client.start({
    files: { 'main.asm': Buffer.from("\xfe: mov al, '\xfe'\n\xe7: nop\n", 'latin1') },
  });
  expect(await client.type('main.asm', "ş: mov al, 'ş'\nç: nop\n")).toEqual([]);
  expect(await client.hover('main.asm', 'm^ov')).toContain('B0 FE');
  expect(await client.type('main.asm', client.text('main.asm').replace(/[şç]/g, '\ufffd'))).toEqual([]);
});

test('a document that is no file works too', async () => {
  const client = await Client.start();
  expect(codes(await client.type('untitled:Untitled-1', 'jmp nowhere'))).toEqual(['1 undefined-symbol']);
});

test("the examples and the kernel's sources have no problem", async () => {
  for (const folder of ['examples', 'src/guest']) {
    // A guest root elsewhere, since the real one's files are never reported.
    const settings = { includePaths: [`${PROJECT}/src/guest/include`] };
    const client = await Client.start({
      folder: `${PROJECT}/${folder}`,
      settings,
      initializationOptions: { guestRoot: '/none' },
    });
    const names = fs
      .readdirSync(client.folder, { recursive: true, encoding: 'utf8' })
      .filter(
        (name) =>
          /(^|[\\/])(kernel|syscall)\.asm$/.test(name) || (folder === 'examples' && name.endsWith('.asm')),
      );
    expect(names.length).toBeGreaterThan(0);
    for (const name of names) {
      const problems = (await client.type(name)).filter(
        ({ severity }) => severity !== DiagnosticSeverity.Hint,
      );
      expect(problems, name).toEqual([]);
      await client.close(name);
    }
  }
});
