/** Offsets and flags are those of the Multiboot Specification 0.6.96, sections 3.1 to 3.3. */
import { describe, expect, test } from 'vitest';
import { EAX, EBX } from '../../src/machine/cpu/registers';
import { loadMultiboot, MultibootError, type MultibootOptions } from '../../src/machine/multiboot';
import { bootPc, newPc } from './boot';
import { buildElf, higherHalfKernel, USER_PROGRAM } from './own-kernel';
import { Random } from './random';

const MIB = 1 << 20;
const [MAGIC, ADDRESSES] = [0x1badb002, 0x10000];

function flat({
  flags = ADDRESSES,
  at = 0,
  addresses = [MIB, MIB, 0, 0, MIB + 48],
  checksum = -MAGIC - flags,
}) {
  const header = Int32Array.of(MAGIC, flags, checksum, ...addresses, 0, 640, 480, 32, -1, -1);
  return Buffer.concat([Buffer.alloc(at), Buffer.from(header.buffer)]);
}

function booted(image: Uint8Array, options: Partial<MultibootOptions> = {}) {
  const { machine } = newPc({ memorySize: 4 * MIB });
  const { warnings } = loadMultiboot(machine, image, { name: 'k', ...options });
  const { memory, cpu } = machine;
  const words = (address: number, count: number) =>
    Array.from({ length: count }, (_, index) => memory.read32(address + 4 * index));
  const field = (offset: number) => memory.read32(cpu.registers[EBX] + offset);
  const text = (address: number) => Buffer.from(memory.read(address, 10_000)).toString().split('\0')[0];
  return { memory, cpu, warnings, words, field, text };
}

test('the machine is in the state that the specification gives', () => {
  const { cpu } = booted(flat({}));
  expect([cpu.registers[EAX], cpu.eip, cpu.cr0 & 0x80000001, cpu.eflags & 0x20200]).toEqual([
    0x2badb002,
    MIB + 48,
    1,
    0,
  ]);
  for (const { base, limit } of cpu.segments) expect([base, limit]).toEqual([0, 0xffffffff]);
});

test('the sizes of memory agree with its map', () => {
  const { field, words } = booted(flat({}));
  expect([field(0), field(4), field(8)]).toEqual([0b10_0100_1101, 639, 3 * 1024]);
  const rows = Array.from({ length: field(44) / 24 }, (_, row) => words(field(48) + 24 * row, 6));
  expect(rows.filter((row) => row[5] === 1)).toEqual([
    [20, 0, 0, 639 * 1024, 0, 1],
    [20, MIB, 0, 3 * MIB, 0, 1],
  ]);
});

test.each([5, 5000])('modules follow the bss, with a command line of %i bytes', (length) => {
  const commandLine = 'x'.repeat(length);
  const modules = ['first', 'second'].map((name) => ({
    bytes: Buffer.from(name.toUpperCase()),
    commandLine: name,
  }));
  const image = flat({ addresses: [MIB, MIB, MIB + 52, 2 * MIB + 1, MIB + 48] });
  const { field, words, text, memory } = booted(image, { commandLine, modules });
  expect([text(field(16)), field(20), memory.read32(MIB + 52)]).toEqual([commandLine, 2, 0]);
  modules.forEach(({ bytes, commandLine }, index) => {
    const [start, end, string, reserved] = words(field(24) + 16 * index, 4);
    expect([start > 2 * MIB, start % 4096, text(string), reserved]).toEqual([true, 0, commandLine, 0]);
    expect(Buffer.from(memory.read(start, end - start))).toEqual(bytes);
  });
});

test('a kernel that asks for graphics is told of the text screen', () => {
  const { field, words, cpu, warnings } = booted(flat({ flags: ADDRESSES | 4 }));
  expect([field(0) >> 12, ...words(cpu.registers[EBX] + 88, 6)]).toEqual([1, 0xb8000, 0, 160, 80, 25, 0x210]);
  expect(warnings).toEqual([expect.stringContaining('only the text screen')]);
});

describe('an ELF kernel', () => {
  test('may lie in the higher half, and run its module in ring 3', () => {
    const modules = [{ bytes: buildElf(USER_PROGRAM), commandLine: '' }];
    const { machine, printed, screen } = bootPc(higherHalfKernel(), { modules });
    expect(machine.run(1e5)).toEqual({ kind: 'exit', code: 5 });
    expect(machine.cpu.eip).toBeGreaterThan(0xc0100000);
    expect([printed().toString(), [...screen().cells.subarray(0, 4)]]).toEqual([
      'ok',
      [0x6f, 0x1f, 0x6b, 0x1f],
    ]);
  });

  test('finds its own symbols, and only zeros past its end', () => {
    const { field, words, text, memory } = booted(higherHalfKernel());
    const section = (index: number) => words(field(36) + field(32) * index, 10);
    const sections = Array.from({ length: field(28) }, (_, index) => section(index));
    const named = (name: string) => sections.find((one) => text(section(field(40))[3] + one[0]) === name)!;
    const [, , , strings, , size] = named('.strtab');
    expect(Buffer.from(memory.read(strings, size)).toString().split('\0')).toContain('on_system_call');
    expect(memory.read(named('.bss')[3] - 0xc0000000, MIB).some(Boolean)).toBe(false);
  });
});

describe('a file that cannot be booted', () => {
  const patched = (offset: number, value: number) => higherHalfKernel().with(offset, value);

  test.each<[string, () => Uint8Array]>([
    ['it has no Multiboot header', () => new Uint8Array(0)],
    ['it is a boot sector', () => Buffer.concat([Buffer.alloc(510), Buffer.of(0x55, 0xaa)])],
    ['it is a CD image', () => Buffer.concat([Buffer.alloc(0x8000), Buffer.from('\x01CD001'), flat({})])],
    ['only Multiboot 1', () => Buffer.from(Uint32Array.of(0xe85250d6, 0, 24, 0).buffer)],
    ['has the checksum 0x0 in place of 0xE4514FFE', () => flat({ checksum: 0 })],
    ['is past the first 8192 bytes', () => flat({ at: 8192 })],
    ['is not aligned to 4 bytes', () => flat({ at: 2 })],
    ['requires unknown features', () => flat({ flags: ADDRESSES | 8 })],
    ['it is no ELF file', () => flat({ flags: 0 })],
    ['load_addr is above header_addr', () => flat({ addresses: [MIB, MIB + 4, 0, 0, MIB] })],
    ['its entry point, 0x0, is outside', () => flat({ addresses: [MIB, MIB, 0, 0, 0] })],
    ['over the boot information', () => flat({ addresses: [0x9000, 0x9000, 0, 0, 0x9000] })],
    ['it is cut short', () => higherHalfKernel().subarray(0, 4200)],
    ['it is a 64-bit ELF file', () => patched(4, 2)],
    ['it is not built for the i386', () => patched(18, 40)],
    ['a higher-half kernel needs low load addresses', () => higherHalfKernel(0xc0100000)],
  ])('is refused with "%s"', (cause, image) => {
    expect(() => booted(image())).toThrow(new RegExp(`^k cannot be booted: .*${cause}`));
  });

  test('is refused if its modules do not fit', () => {
    const modules = [{ bytes: new Uint8Array(3 * MIB), commandLine: '' }];
    expect(() => booted(flat({}), { modules })).toThrow('does not fit in the 4 MiB of memory');
  });

  test('is refused with no other error, however it is damaged', () => {
    const random = new Random(1);
    const whole = higherHalfKernel();
    const { machine } = newPc({ memorySize: 4 * MIB });
    const errors: unknown[] = [];
    for (let round = 0; round < 1000; round++) {
      const file = Buffer.from(
        whole.subarray(0, random.chance(10) ? random.below(whole.length) + 200 : undefined),
      );
      const at = random.chance(60) ? random.below(148) : Math.max(0, file.length - 4 - random.below(400));
      file.writeInt32LE(random.operand(), at);
      try {
        loadMultiboot(machine, file, { name: 'k' });
      } catch (error) {
        errors.push(error);
      }
    }
    expect(errors.length).toBeGreaterThan(100);
    expect(errors.filter((error) => !(error instanceof MultibootError))).toEqual([]);
  });
});
