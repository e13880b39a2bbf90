import { afterEach, describe, expect, it } from 'vitest';
import { build, closeSessions, debug, type DapClient } from '../support/dap';
import { call, EXIT, program } from '../support/programs';

afterEach(closeSessions);

const DATA = `text: db "Merhaba dünya", 10 | LENGTH equ $ - text | count: dd 42 | small: db -2 | words: dw 1, 2, 65535
pointers: dd text, count | ratio: dd 0.1 | wide: dq -5 | precise: dq 2.5 | longest: dt 1.5
section .bss | line: resb 64 | table: resd 100000`;
const TEXT = `%define LIMIT 7\n${program(
  `mov eax, 65 | mov ebx, -2 | mov ecx, text | mov dword [line], 'abc' | mov dword [table + 4 * 70000], 9 | fld1 | cmp eax, eax
.here: | ${call(4, 1, 'text', 'LENGTH')} | ${call(1, '[count]')}`,
  DATA,
)}`;

async function stopped(at = '_start.here') {
  const client = await build(TEXT);
  await client.breakOn(at);
  await client.start();
  await client.breakOn();
  return client;
}

async function set(client: DapClient, route: string, name: string, value: string, frame = 0) {
  const variablesReference = await client.reference(route, frame);
  return (await client.request('setVariable', { variablesReference, name, value })).value;
}

describe('scopes', () => {
  it('show registers, flags and data as people read them', async () => {
    const client = await stopped();
    expect(await client.values('Registers')).toMatchObject({
      eax: "0x00000041 (65, 'A')",
      ebx: '0xfffffffe (-2)',
      ecx: '0x0804a000 (text "Merhaba dünya\\n")',
      eflags: '0x00000246 [ZF PF IF]',
    });
    expect(await client.values('Registers/ebx')).toMatchObject({ bh: '0xff (-1)', unsigned: '4294967294' });
    expect(await client.values('Flags')).toMatchObject({ ZF: '1', CF: '0', IOPL: '0' });
    expect(await client.values('x87')).toMatchObject({ st0: '1', st1: 'empty', tags: '0x3fff' });
    expect(await client.values('Data')).toEqual({
      text: '"Merhaba dünya\\n"',
      count: "42 (0x2a, '*')",
      small: '254 (0xfe, -2)',
      words: '[1, 2, 65535]',
      pointers: '[text, count]',
      ratio: '0.1',
      wide: '-5 (0xfffffffffffffffb)',
      precise: '2.5',
      longest: '1.5',
      line: '"abc"',
      table: '[0, 0, 0, 0, 0, 0, 0, 0, …]',
    });
    const page = { filter: 'indexed', start: 69999, count: 2 };
    expect(await client.values('Data/table', 0, page)).toEqual({ '[69999]': '0', '[70000]': "9 ('\\t')" });
    expect(await client.values('Data/table', 0, { filter: 'named' })).toEqual({});
  });

  it('show descriptors, tables and pages', async () => {
    const client = await stopped();
    expect(await client.values('Segments')).toMatchObject({
      cs: '0x001b (code segment, DPL 3, flat)',
      fs: '0x0000 (null)',
    });
    expect(await client.values('Segments/ds')).toMatchObject({
      index: '4',
      rpl: '3',
      writable: 'true',
      limit: '0xffffffff',
    });
    expect((await client.values('Control Registers')).cr0).toMatch(/^0x8.* \[PE .*WP PG\]$/);
    expect((await client.values('System Tables/GDT'))['0x08']).toBe('code segment, DPL 0, flat');
    expect(await client.values('System Tables/IDT')).toMatchObject({
      '0x80': 'trap gate, DPL 3 → SystemCall_ASM',
      '0x0e #PF': expect.stringMatching(/^interrupt gate, DPL 0/),
    });
    expect((await client.values('System Tables/TSS')).ss0).toBe('0x0010');
    expect((await client.values('System Tables/Pages'))['0x08048000–0x08049fff']).toBe(
      'user, read-only, 2 pages, .text',
    );
  });

  it("show the call, the gate's frame as it grows, and the user's registers in the user's frame", async () => {
    const client = await stopped('SystemCall_ASM');
    expect(Object.keys(await client.values('Gate Frame'))).toEqual(['EIP', 'CS', 'EFLAGS', 'ESP', 'SS']);
    await client.walk('next', 2);
    const frame = await client.values('Gate Frame');
    expect(Object.keys(frame).join(' ')).toBe(
      'REG_EBX REG_ECX REG_EDX REG_ESI REG_EDI REG_EBP REG_EAX REG_DS REG_ES number EIP CS EFLAGS ESP SS',
    );
    expect(frame.REG_EDX).toBe('0x0000000f (count = 15)');
    expect(await client.values('System Call')).toMatchObject({
      call: 'write(1, "Merhaba dünya\\n", 15)',
      fd: '1',
    });
    const both = async (expression: string) => [
      await client.number(expression),
      await client.number(expression, 2),
    ];
    expect([await both('edx'), await both('ds')]).toEqual([
      [0x10, 15],
      [0x10, 0x23],
    ]);
    expect(await client.number('dword [esp + REG_EAX]')).toBe(4);
  });

  it("show a frame's words", async () => {
    const client = await debug(
      program(`push 7 | call work | ${EXIT} | work: | push ebp | mov ebp, esp | push 3 | nop | leave | ret`),
    );
    expect((await client.values('Stack'))['[esp+4]']).toMatch(/ \("\.\/program"\)$/);
    await client.walk('stepIn', 5);
    expect(Object.entries(await client.values('Stack')).slice(0, 4)).toEqual([
      ['[esp] [ebp-4]', '0x00000003 (3)'],
      ['[esp+4] [ebp]', '0x00000000 (0)'],
      ['[esp+8] [ebp+4] return address', '0x08049007 (_start+0x7)'],
      ['[esp+12] [ebp+8]', '0x00000007 (7)'],
    ]);
  });

  it('never change the guest, and each row is given again by its expression', async () => {
    const client = await stopped('SYS_write');
    const snapshot = async () =>
      (await client.request('readMemory', { memoryReference: '0xc0100000', count: 1 << 20 })).data;
    const before = [await snapshot(), await client.request('csd/status')];
    for (const { id: frameId } of await client.frames()) {
      const pending = (await client.request('scopes', { frameId })).scopes;
      for (const { variablesReference, depth = 0 } of pending) {
        const { variables } = await client.request('variables', { variablesReference, count: 12 });
        for (const row of variables) {
          if (row.variablesReference && depth < 1) pending.push({ ...row, depth: depth + 1 });
          if (!row.evaluateName) continue;
          const { result } = await client.request('evaluate', { expression: row.evaluateName, frameId });
          const numberIn = (text: string) => Number(text.split(' ')[0].replaceAll('_', '')) >>> 0;
          expect([row.name, numberIn(result)]).toEqual([row.name, numberIn(row.value)]);
        }
      }
    }
    expect([await snapshot(), await client.request('csd/status')]).toEqual(before);
  });
});

describe('expressions', () => {
  it('are spelt as in NASM', async () => {
    const client = await stopped();
    const results: Record<string, string> = {
      'cs & 3': '3',
      'EAX == 65 && ebx < 0': '1',
      'al + 1': "66 (0x42, 'B')",
      "'A' - 10h * 2 + 0b11": "36 (0x24, '$')",
      'ebx // 2': '-1 (0xffffffff)',
      'ebx / 2': '2147483647 (0x7fffffff)',
      'LENGTH + LIMIT': '22 (0x16)',
      text: '0x0804a000 → "Merhaba dünya\\n"',
      'text + 8': '0x0804a008 (text+0x8 "dünya\\n")',
      '[count]': "42 (0x2a, '*')",
      '[small] == -2': '1',
      'word [words + 4]': '65535 (0xffff, -1)',
      'byte [ds:ecx + 1]': "101 (0x65, 'e')",
      '[ratio]': '0.1',
      'qword [precise]': '2.5',
      'word [words], 2': '[1, 2]',
      'line, s': '"abc"',
      'bl, d': '-2',
      '.here == $': '1',
      zf: '1',
      'st0 / 4': '0.25',
      pid: '1',
    };
    for (const expression of Object.keys(results))
      expect([expression, await client.evaluate(expression)]).toEqual([expression, results[expression]]);
  });

  it('say what is wrong with them', async () => {
    const client = await stopped();
    const errors = {
      '[0]': 'No memory is mapped at 0x00000000.',
      cuont: 'Did you mean "count"?',
      '1 / 0': 'Division by zero.',
      '(1': 'A ")" is missing.',
      '{}': '"{" has no meaning in an expression.',
      '': 'The expression ends where a value should come.',
      constructor: 'There is no register',
      'eax, 4': 'A count follows a memory operand',
      ['('.repeat(5000)]: 'at most 1000 characters',
    };
    for (const [expression, message] of Object.entries(errors))
      await expect(client.evaluate(expression)).rejects.toThrow(message);
  });

  it('are completed', async () => {
    const client = await stopped();
    const labels = async (text: string) =>
      (await client.request('completions', { text, column: text.length + 1 })).targets.map(
        ({ label }: { label: string }) => label,
      );
    expect(await labels('dword [esp + REG_EB')).toEqual(expect.arrayContaining(['REG_EBX', 'REG_EBP']));
    expect(await labels('.he')).toEqual(['.here']);
    expect(await labels('ea')).toContain('eax');
  });
});

describe('values that are set', () => {
  it('reach the guest', async () => {
    const client = await stopped();
    expect(await set(client, 'Registers', 'esi', 'count + 4')).toMatch(/\(small\)$/);
    expect(await set(client, 'Registers/eax', 'ah', "'B'")).toBe("0x42 (66, 'B')");
    expect(await set(client, 'Flags', 'CF', '1')).toBe('1');
    expect(await set(client, 'x87', 'st0', '2.5')).toBe('2.5');
    expect(await set(client, 'Segments', 'fs', 'ds')).toMatch(/^0x0023 \(data/);
    expect(await set(client, 'Data/words', '[1]', '-1')).toBe('65535 (0xffff, -1)');
    expect(await set(client, 'Data', 'wide', '0x100000000')).toBe('4294967296 (0x100000000)');
    expect(await set(client, 'Data', 'ratio', '-1.25')).toBe('-1.25');
    await set(client, 'Data', 'text', '"Selam\\t\\t"');
    await client.request('setExpression', { expression: '[count]', value: 'LIMIT' });
    expect([await client.number('eax'), await client.go('continue'), client.output()]).toEqual([
      0x4241,
      'exit 7',
      'Selam\t\t dünya\n',
    ]);
  });

  it("go to where the gate saved the user's register", async () => {
    const client = await stopped('SYS_write');
    await set(client, 'Registers', 'edx', '3', 3);
    expect((await client.values('Gate Frame')).REG_EDX).toMatch(/^0x00000003/);
    await client.go('continue');
    expect(client.output()).toBe('Mer');
  });

  it('are refused when they do not fit, and nothing changes', async () => {
    const client = await stopped();
    await expect(set(client, 'Data', 'small', '300')).rejects.toThrow('does not fit in 8 bits');
    await expect(set(client, 'Flags', 'ZF', '2')).rejects.toThrow('does not fit in 1 bit');
    await expect(set(client, 'Data', 'text', `"${'x'.repeat(16)}"`)).rejects.toThrow('room for 15');
    await expect(set(client, 'Segments', 'ss', '0')).rejects.toThrow('names no segment');
    await expect(client.evaluate('set count = 1', 0, 'repl')).rejects.toThrow('write [label]');
    expect([await client.evaluate('eax = 1', 0, 'repl'), await client.go('continue')]).toEqual([
      '0',
      'exit 42',
    ]);
  });
});

describe('memory', () => {
  it('is read up to a gap, whose length is told', async () => {
    const client = await stopped();
    const read = (memoryReference: string, offset: number, count: number) =>
      client.request('readMemory', { memoryReference, offset, count });
    expect(await read('0x804a000', 1, 3)).toEqual({ address: '0x0804a001', data: btoa('erh') });
    expect(await read('0x8048000', -16, 64)).toEqual({
      address: '0x08047ff0',
      data: '',
      unreadableBytes: 16,
    });
    expect(await read('0xbffffffe', 0, 2)).not.toHaveProperty('unreadableBytes');
    expect(await read('0xffffffff', 8, 4)).toMatchObject({ data: '', unreadableBytes: 4 });
  });

  it('is written whole or not at all, even in code', async () => {
    const client = await debug(program(call(1, 5)));
    const write = (memoryReference: string, bytes: string, allowPartial?: boolean) =>
      client.request('writeMemory', { memoryReference, data: btoa(bytes), allowPartial });
    await expect(write('0x8049fff', 'abcd')).rejects.toThrow('No memory is mapped at 0x0804a000');
    expect(await write('0x8049fff', 'abcd', true)).toEqual({ bytesWritten: 1 });
    await write('0x8049001', '\x09');
    expect(await client.go('continue')).toBe('exit 9');
  });

  it('is disassembled in exactly the rows asked for, with lines and names', async () => {
    const client = await stopped();
    const [{ instructionPointerReference }] = await client.frames();
    const list = async (memoryReference: unknown, instructionOffset: number, instructionCount: number) =>
      (await client.request('disassemble', { memoryReference, instructionOffset, instructionCount }))
        .instructions;
    expect(
      (await list(instructionPointerReference, -7, 8)).map(
        ({ instruction, line }: Record<string, string>) => `${line} ${instruction}`,
      ),
    ).toEqual([
      '5 mov eax, 0x41',
      '6 mov ebx, 0xfffffffe',
      '7 mov ecx, text',
      '8 mov dword [line], 0x636261',
      '9 mov dword [table+0x445c0], 9',
      '10 fld1',
      '11 cmp eax, eax',
      '13 mov ebx, 1',
    ]);
    for (const reference of [
      instructionPointerReference,
      '0x8049001',
      '0x0',
      '0xfffffffe',
      '0xc0102000',
      '0x804a000',
    ]) {
      const rows = await list(reference, -200, 400);
      const addresses = rows.map(({ address }: { address: string }) => Number(address));
      expect([rows.length, addresses[200]]).toEqual([400, Number(reference)]);
      expect(addresses).toEqual([...new Set<number>(addresses)].sort((a, b) => a - b));
    }
    expect((await list('0x10', 0, 1))[0].presentationHint).toBe('invalid');
  });
});
