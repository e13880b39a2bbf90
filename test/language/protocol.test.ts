import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ErrorCodes, type SymbolInformation } from 'vscode-languageserver';
import { PROJECT } from '../support/tools';
import { Client, codes, connect, editing } from './client';

const startCsd = () => spawn(process.execPath, [`${PROJECT}/dist/csd.js`, 'lsp', '--stdio']);

describe('csd lsp', () => {
  test('serves a session, and exits with 0 after shutdown', async () => {
    const server = startCsd();
    const client = await editing('%include "calls.inc"\nadd eax, nowhere', { server });
    expect(codes(client.diagnostics('main.asm'))).toEqual(['2 undefined-symbol']);
    await client.type('main.asm', 'add eax, 1');
    expect(await client.hover('main.asm', 'a^dd')).toContain('83 C0 01');
    expect(await client.connection.sendRequest('shutdown')).toBeNull();
    await client.connection.sendNotification('exit');
    expect((await once(server, 'exit'))[0]).toBe(0);
  });

  test('exits with 1 if the client goes away without shutdown', async () => {
    const server = startCsd();
    await Client.start({ server });
    server.stdin.end();
    expect((await once(server, 'exit'))[0]).toBe(1);
  });
});

test('requests are refused before initialize and after shutdown', async () => {
  const early = connect().sendRequest('workspace/symbol', { query: '' });
  await expect(early).rejects.toMatchObject({ code: ErrorCodes.ServerNotInitialized });
  const client = await editing('nop');
  await client.connection.sendRequest('shutdown');
  await expect(client.hover('main.asm', 'n^op')).rejects.toMatchObject({ code: ErrorCodes.InvalidRequest });
});

test('a notification before initialize is dropped', async () => {
  const connection = connect();
  const open = (name: string) =>
    connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri: `untitled:${name}`, languageId: 'nasm', version: 1, text: 'push' },
    });
  const first = new Promise((resolve) =>
    connection.onNotification('textDocument/publishDiagnostics', resolve),
  );
  await open('early');
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
  await open('late');
  expect(await first).toMatchObject({ uri: 'untitled:late' });
});

test('a client with no capabilities gets only what every client must take', async () => {
  const source = '%if 0\nnop\n%endif\n%macro m 0\npush\n%endmacro\nf: m\ndb N\nint 80';
  const client = await editing(source, { capabilities: {}, initializationOptions: { defines: ['N=1'] } });
  const [error, warning, ...others] = client.diagnostics('main.asm');
  expect(others).toEqual([]);
  expect(error).not.toHaveProperty('relatedInformation');
  expect((await client.request<SymbolInformation[]>('documentSymbol', 'main.asm'))[0]).toHaveProperty(
    'location',
  );
  expect(await client.fixes('main.asm', warning)).toEqual([]);
});

test('a client that takes no edit in a code action gets a command, if it applies edits', async () => {
  const source = 'int 80';
  const client = await editing(source, { capabilities: { workspace: { applyEdit: true } } });
  const [warning] = client.diagnostics('main.asm');
  const applied = new Promise((resolve) =>
    client.connection.onRequest('workspace/applyEdit', (params) => (resolve(params), { applied: true })),
  );
  const [{ command, arguments: args }] = (await client.fixes('main.asm', warning)) as {
    command: string;
    arguments: unknown[];
  }[];
  await client.connection.sendRequest('workspace/executeCommand', { command, arguments: args });
  expect(client.edited(((await applied) as { edit: object }).edit)['main.asm']).toBe(`${source}h`);
});

test('an edit of an included file has the client ask for hints again', async () => {
  const capabilities = { workspace: { inlayHint: { refreshSupport: true } } };
  const client = await editing('%include "a.inc"\nmov eax, N\nint 80h', {
    capabilities,
    files: { 'a.inc': 'N equ 1' },
  });
  const refreshed = new Promise((resolve) =>
    client.connection.onRequest('workspace/inlayHint/refresh', () => resolve(true)),
  );
  await client.type('a.inc', 'N equ 20');
  await refreshed;
  const range = { start: { line: 2, character: 0 }, end: { line: 3, character: 0 } };
  expect(await client.request('inlayHint', 'main.asm', { range })).toMatchObject([{ label: 'getpid()' }]);
});

test('edits may be incremental', async () => {
  const client = await editing('jmp 𝄞a\r\n𝄞b:\r\n');
  const range = { start: { line: 0, character: 6 }, end: { line: 0, character: 7 } };
  const textDocument = { uri: client.uri('main.asm'), version: 50 };
  await client.connection.sendNotification('textDocument/didChange', {
    textDocument,
    contentChanges: [{ range, text: 'b' }],
  });
  await client.until(() => client.diagnostics('main.asm').length === 0);
  expect(client.published.get(textDocument.uri)?.version).toBe(50);
});

/** Sends every request that has a position, and every one about the whole file. */
async function askEverything(client: Client, line: number, character: number) {
  const position = { line, character };
  const range = { start: { line: 0, character: 0 }, end: { line: 9999, character: 0 } };
  const params = { position, range, context: { includeDeclaration: true, diagnostics: [] } };
  const methods =
    'hover completion signatureHelp definition references documentHighlight documentSymbol documentLink foldingRange codeAction semanticTokens/full inlayHint';
  await Promise.all(methods.split(' ').map((method) => client.request(method, 'main.asm', params)));
  await client.request('prepareRename', 'main.asm', params).catch((error) => expect(error.code).toBe(-32803));
}

test('half-typed text is answered without a failure', async () => {
  const extra =
    '%macro m 1-2+ 0\n%%a: div %1\n%endmacro\n%define f(x) x\nstruc s\n.a: resb 1\nendstruc\nm ebx, f(s_size)\n';
  const source =
    extra + fs.readFileSync(`${PROJECT}/examples/hello/hello.asm`, 'utf8').replace(/^;.*\n| *;.*/gm, '');
  const client = await Client.start();
  const offset = fc.nat(source.length);
  const typed = fc.constantFrom(
    '',
    '%',
    '"',
    '[',
    '(',
    ':',
    ',',
    '\\',
    '\n',
    '.',
    '$',
    '%%',
    ' ',
    '%if ',
    'constructor',
  );
  await fc.assert(
    fc.asyncProperty(offset, fc.nat(30), typed, async (start, length, text) => {
      const before = (source.slice(0, start) + text).split('\n');
      await client.type('main.asm', source.slice(0, start) + text + source.slice(start + length));
      await askEverything(client, before.length - 1, before.at(-1)!.length);
    }),
    { seed: 8, numRuns: 40 },
  );
  await askEverything(client, 5000, 5000);
});

test.each([
  ['%include "main.asm"'],
  ['%rep 1000000000\nnop\n%endrep'],
  ['%rmacro again 0\nagain\n%endmacro\nagain'],
  ['times 4000000000 db 0'],
])('the runaway %j is refused, and the server goes on', async (source) => {
  const client = await editing(source);
  expect(client.diagnostics('main.asm')).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('limit') }),
  );
  await askEverything(client, 0, 3);
});
