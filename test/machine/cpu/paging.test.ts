/** Sections are those of Intel SDM volume 3, chapter "Paging". */
import { describe, expect, test } from 'vitest';
import { CR0_WP, CR4_PGE, CR4_PSE } from '../../../src/machine/cpu/registers';
import { execute, faultOf, resultOf, type Setting } from '../execute';
import { Address, entryOf, type Rig } from '../rig';

const { data: DATA, code: CODE } = Address;
const [P, W, U, ACCESSED, DIRTY, LARGE, GLOBAL] = [1, 2, 4, 0x20, 0x40, 0x80, 0x100];
const NEXT = DATA + 0x1000;
const HIGH = 0x400000;

function mapping(ring: 0 | 3, page: number, bits: number, more?: (rig: Rig) => void): Setting {
  return {
    ring,
    prepare(rig) {
      rig.map(page, page, bits);
      more?.(rig);
    },
  };
}

/** Gives the second 4 MiB their own entry in the directory. */
function directoryEntry(ring: 0 | 3, entry: number, cr4 = 0): Setting {
  return {
    ring,
    prepare({ memory, cpu }) {
      memory.write32(Address.directory + 4, entry);
      cpu.cr4 = cr4;
    },
  };
}

describe('"Access Rights" and "Page-Fault Exceptions"', () => {
  test.each([
    ['mov eax, [DATA + 5]', mapping(0, DATA, 0), 0, DATA + 5, 'notPresent'],
    ['mov [DATA], eax', mapping(3, DATA, 0), 6, DATA, 'notPresent'],
    ['inc dword [DATA]', mapping(3, DATA, 0), 6, DATA, 'notPresent'],
    ['mov eax, [DATA]', mapping(3, DATA, P | W), 5, DATA, 'supervisorOnly'],
    ['mov [DATA], eax', mapping(3, DATA, P | U), 7, DATA, 'readOnly'],
    ['mov eax, [DATA] | mov [DATA], eax', mapping(0, DATA, P), 3, DATA, 'readOnly'],
    ['mov eax, [DATA + 0FFEh]', mapping(0, NEXT, 0), 0, NEXT, 'notPresent'],
    ['jmp DATA', mapping(3, DATA, P | W), 5, DATA, 'supervisorOnly'],
    [
      'jmp last | times 0FFFh - ($ - $$) nop | last: mov eax, 1',
      mapping(0, CODE + 0x1000, 0),
      0,
      CODE + 0x1000,
      'notPresent',
    ],
    [`mov eax, [${HIGH + DATA}]`, directoryEntry(3, Address.table | P | W), 5, HIGH + DATA, 'supervisorOnly'],
    [`mov [${HIGH + DATA}], eax`, directoryEntry(3, Address.table | P | U), 7, HIGH + DATA, 'readOnly'],
    [`mov eax, [${HIGH}]`, directoryEntry(0, 0x200000 | LARGE | P, CR4_PSE), 9, HIGH, 'reservedBit'],
  ])('%s (case %#)', (source, setting, errorCode, cr2, problem) => {
    expect(faultOf(source, setting)).toMatchObject({ vector: 14, errorCode, cr2, check: 'page', problem });
  });

  test('with CR0.WP clear, ring 0 writes to a read-only page', () => {
    const setting = mapping(0, DATA, P, ({ cpu }) => (cpu.cr0 &= ~CR0_WP));
    expect(resultOf('mov dword [DATA], 5 | mov eax, [DATA]', setting).eax).toBe(5);
  });

  test('a write across two pages that faults in the second leaves the first alone', () => {
    const { rig, stop } = execute('mov dword [DATA + 0FFEh], -1', mapping(0, NEXT, 0));
    expect(stop.kind).toBe('fault');
    expect(rig.memory.read16(NEXT - 2)).toBe(0);
  });

  test('REP stops at the element that faults, ready to go on', () => {
    const { stop, state } = execute('mov edi, DATA + 0FF0h | mov ecx, 10 | rep stosd', mapping(0, NEXT, 0));
    expect(stop.kind).toBe('fault');
    expect(state).toMatchObject({ edi: NEXT, ecx: 6, eip: CODE + 10 });
  });

  test('with CR4.PSE, an entry of the directory maps 4 MiB', () => {
    const source = `mov dword [DATA], 9 | mov eax, [${HIGH + DATA}]`;
    expect(resultOf(source, directoryEntry(0, LARGE | P, CR4_PSE)).eax).toBe(9);
  });
});

test('"Accessed and Dirty Flags"', () => {
  const marks = (register: string, entry: number) =>
    `mov ${register}, [${entry}] | and ${register}, ${ACCESSED | DIRTY}`;
  const entry = entryOf(DATA);
  const source = [
    marks('ebx', entry),
    'mov al, [DATA]',
    marks('ecx', entry),
    'mov [DATA], al',
    marks('edx', entry),
  ];
  expect(resultOf([...source, marks('esi', Address.directory)].join(' | '))).toMatchObject({
    ebx: 0,
    ecx: ACCESSED,
    edx: ACCESSED | DIRTY,
    esi: ACCESSED,
  });
});

describe('"Invalidation of TLBs and Paging-Structure Caches"', () => {
  const RELOAD = 'mov eax, cr3 | mov cr3, eax';
  const remapped = (flush: string) =>
    `mov byte [DATA], 1 | mov byte [${NEXT}], 2 | mov dword [${entryOf(DATA)}], ${NEXT | P} | ${flush} | mov bl, [DATA]`;
  const global = mapping(0, DATA, P | W | GLOBAL, ({ cpu }) => (cpu.cr4 = CR4_PGE));

  test.each([
    ['nothing', 'nop', undefined, 1],
    ['INVLPG', 'invlpg [DATA + 7]', undefined, 2],
    ['a load of CR3', RELOAD, undefined, 2],
    ['a load of CR3, for a global page', RELOAD, global, 1],
    ['INVLPG, for a global page', 'invlpg [DATA]', global, 2],
  ])('after %s', (_, flush, setting, seen) => expect(resultOf(remapped(flush), setting).ebx).toBe(seen));

  test('INVLPG drops the whole of a page of 4 MiB', () => {
    const source = `mov al, [${HIGH + DATA}] | mov dword [DIRECTORY + 4], 0 | invlpg [${HIGH}] | mov al, [${HIGH + DATA}]`;
    expect(faultOf(source, directoryEntry(0, LARGE | P, CR4_PSE))).toMatchObject({
      vector: 14,
      cr2: HIGH + DATA,
    });
  });

  test('code that is remapped runs from its new page', () => {
    const routines = `mov dword [DATA], 0C301B0h | mov dword [${NEXT}], 0C302B0h`;
    const source = `${routines} | call DATA | mov bl, al | mov dword [${entryOf(DATA)}], ${NEXT | P} | invlpg [DATA] | call DATA`;
    expect(resultOf(source)).toMatchObject({ ebx: 1, eax: 2 });
  });
});
