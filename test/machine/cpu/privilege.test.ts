import { describe, expect, test } from 'vitest';
import { SystemType } from '../../../src/machine/cpu/descriptor';
import { CR0_AM, CR0_TS, CR4_TSD, IOPL } from '../../../src/machine/cpu/registers';
import { faultOf, resultOf, type Setting } from '../execute';
import { Address, segment } from '../rig';

const GP = 13;
const USER: Setting = { ring: 3 };
const TRUSTED: Setting = { ring: 3, prepare: ({ cpu }) => (cpu.eflags = IOPL) };

describe('Intel SDM volume 3, "Privileged Instructions"', () => {
  test.each([
    ...[
      'lgdt [DATA]',
      'lidt [DATA]',
      'lldt ax',
      'ltr ax',
      'lmsw ax',
      'clts',
      'invd',
      'wbinvd',
      'invlpg [DATA]',
    ],
    ...['mov cr3, eax', 'mov eax, cr0', 'mov dr7, eax', 'hlt', 'rdmsr', 'wrmsr', 'rdpmc', 'sysexit'],
  ])('%s is for ring 0, whatever the IOPL', (source) => {
    expect(faultOf(source, TRUSTED)).toMatchObject({
      vector: GP,
      errorCode: 0,
      check: 'privilegedInstruction',
      cpl: 3,
    });
  });

  test('any ring may look at the tables', () => {
    expect(resultOf('sidt [DATA] | mov eax, [DATA + 2] | mov bx, [DATA]', USER)).toMatchObject({
      eax: Address.idt,
      ebx: 0x7ff,
    });
  });

  test('CR4.TSD keeps RDTSC for ring 0', () => {
    expect(faultOf('rdtsc', { ring: 3, prepare: ({ cpu }) => (cpu.cr4 = CR4_TSD) }).vector).toBe(GP);
  });

  test.each([
    ['mov eax, 80000000h | mov cr0, eax', 'controlRegister'],
    ['mov eax, cr0 | bts eax, 29 | mov cr0, eax', 'controlRegister'],
    ['mov eax, 80000000h | mov cr4, eax', 'controlRegister'],
    ['mov ecx, 12345h | rdmsr', 'unknownMsr'],
  ])('%s is refused', (source, check) =>
    expect(faultOf(source)).toMatchObject({ vector: GP, errorCode: 0, check }),
  );
});

describe('volume 1, "Protected-Mode I/O"', () => {
  /** Ports 0 to 15, of which 8 is closed. */
  const BITMAP: Setting = {
    ring: 3,
    prepare(rig) {
      rig.setTask(segment({ type: SystemType.busyTss, base: Address.tss, limit: 0x6a }));
      rig.memory.write(Address.tss + 0x68, Uint8Array.of(0, 1, 0xff));
    },
  };

  test.each(['cli', 'sti'])('%s needs CPL <= IOPL', (source) => {
    expect(faultOf(source, USER)).toMatchObject({ vector: GP, errorCode: 0, check: 'ioPrivilege' });
    expect(resultOf(source, TRUSTED).IF).toBe(source === 'sti' ? 1 : 0);
  });

  test('POPF leaves alone what the ring may not change, and does not fault', () => {
    expect(resultOf('push 3201h | popfd', USER).eflags).toBe(0x3);
    expect(resultOf('push 201h | popfd', TRUSTED).eflags).toBe(0x3203);
    expect(resultOf('push 3201h | popfd').eflags).toBe(0x3203);
  });

  test.each([
    ['in al, 7', USER],
    ['out 8, al', BITMAP],
    ['in ax, 7', BITMAP],
    ['in al, 16', BITMAP],
    ['mov edx, 8 | mov esi, DATA | outsb', BITMAP],
  ])('%s is refused', (source, setting) => {
    expect(faultOf(source, setting)).toMatchObject({ vector: GP, errorCode: 0, check: 'ioPermission' });
  });

  test('an open bit or the IOPL lets a port through', () => {
    expect(resultOf('in eax, 4', BITMAP).eax).toBe(0xffffffff);
    expect(resultOf('in al, 8', TRUSTED).eax).toBe(0xff);
  });
});

describe('volume 3, "Exception and Interrupt Reference"', () => {
  test.each([
    ['div ebx', { vector: 0, check: 'divideByZero' }],
    ['aam 0', { vector: 0, check: 'divideByZero' }],
    [
      'mov edx, 2 | mov ebx, 2 | div ebx',
      { vector: 0, check: 'divideOverflow', dividend: 2n << 32n, divisor: 2n },
    ],
    ['mov eax, 80000000h | cdq | dec ebx | idiv ebx', { vector: 0, check: 'divideOverflow', signed: true }],
    ['mov ax, 256 | mov bl, 2 | idiv bl', { vector: 0, check: 'divideOverflow', size: 1 }],
    ['mov eax, 1 | bound eax, [DATA]', { vector: 5, check: 'boundRange', index: 1, lower: 0, upper: 0 }],
    ['ud2', { vector: 6, check: 'invalidOpcode', deliberate: true }],
    ['db 0F0h | add eax, ebx', { vector: 6, check: 'invalidOpcode', deliberate: false }],
    ['db 8Dh, 0C0h', { vector: 6, check: 'invalidOpcode' }],
    ['times 15 db 66h | nop', { vector: GP, errorCode: 0, check: 'instructionTooLong' }],
  ])('%s', (source, expected) => expect(faultOf(source, USER)).toMatchObject(expected));

  test('CR0.TS makes the x87 unavailable', () => {
    expect(faultOf('fld1', { prepare: ({ cpu }) => (cpu.cr0 |= CR0_TS) })).toMatchObject({
      vector: 7,
      check: 'x87Unavailable',
    });
  });

  test('alignment is checked only in ring 3, with both AC and CR0.AM', () => {
    const source = 'push 40000h | popfd | mov eax, [DATA + 2] | inc ebx';
    const prepare: Setting['prepare'] = ({ cpu }) => (cpu.cr0 |= CR0_AM);
    expect(faultOf(source, { ring: 3, prepare })).toMatchObject({
      vector: 17,
      errorCode: 0,
      check: 'alignment',
    });
    expect(resultOf(source, { ring: 0, prepare }).ebx).toBe(1);
    expect(resultOf(source, USER).ebx).toBe(1);
  });
});
