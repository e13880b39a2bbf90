import type { AssembleOptions, Assembly } from '../../src/assembler/api';
import { assemble } from '../../src/assembler/assemble';
import type { ObjectFile } from '../../src/objects/model';

export type Files = Record<string, string | Uint8Array>;

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

/** Assembles `/src/main.asm`. Other files are named from `/src`. */
export function assembleText(
  text: Files[string],
  options: Partial<AssembleOptions> = {},
  files: Files = {},
): Assembly {
  const all = new Map(
    Object.entries({ ...files, 'main.asm': text }).map(([name, content]) => [
      `/src/${name}`,
      Buffer.from(content),
    ]),
  );
  return assemble({ path: '/src/main.asm', read: (path) => all.get(path), ...options });
}

/** All that a linker can see of an object, as lines of text. */
export function describeObject({ sections, symbols }: ObjectFile): string[] {
  const home = (section: string | number) => (typeof section === 'number' ? sections[section].name : section);
  return [
    ...sections.flatMap((section) => {
      const flags = (['allocated', 'writable', 'executable', 'threadLocal'] as const).filter(
        (flag) => section[flag],
      );
      const extras = (['elfType', 'entrySize', 'merge'] as const).flatMap((key) =>
        section[key] ? `${key}=${section[key]}` : [],
      );
      return [
        [
          'section',
          section.name,
          `size=${section.size}`,
          `align=${section.alignment}`,
          ...flags,
          ...extras,
        ].join(' '),
        ...(section.bytes ? describeBytes(section.bytes) : ['  reserved']),
        ...section.relocations.map(({ offset, type, symbol }) => {
          const { name, section, type: kind } = symbols[symbol];
          return `  relocation ${offset} type=${type} ${kind === 'section' ? home(section) : name}`.trimEnd();
        }),
      ];
    }),
    ...[true, false].flatMap((isLocal) =>
      symbols
        .filter(({ name, type, binding }) => name && type !== 'section' && (binding === 'local') === isLocal)
        .map(({ name, section, value, size, binding, type, visibility = '' }) =>
          `symbol ${name} ${home(section)}+${value} size=${size} ${binding} ${type} ${visibility}`.trimEnd(),
        ),
    ),
  ];
}

export function describeBytes(bytes: Uint8Array): string[] {
  return (hex(bytes).match(/.{1,64}/g) ?? []).map((row) => `  ${row}`);
}

export function describeAssembly({ object, binary, diagnostics }: Assembly): string[] {
  if (binary) return describeBytes(binary);
  return object
    ? describeObject(object)
    : diagnostics.map(({ origin, message }) => `${origin?.line}: ${message}`);
}

/** Each line that is compared alone has a slot of this many bytes, filled up with `int3`. */
const SLOT = 48;

/** In such a line, `target` is an address that is not near, and `later` a constant that is defined afterwards. */
export function inSlots(lines: string[], bits: number, firstSlot = 0): string {
  const start = SLOT * firstSlot;
  return [
    `[bits ${bits}]`,
    `[org ${start}]`,
    ...lines.flatMap((line) => [
      line,
      `db ($-$$) % ${SLOT}`,
      `times (${SLOT} - ($-$$) % ${SLOT}) % ${SLOT} db 0xcc`,
    ]),
    `target equ $$ - ${start} - 0x1234`,
    'later equ 5',
    '',
  ].join('\n');
}

/** The bytes of the line in a slot, which end at the byte that holds their number. */
export function slotBytes(binary: Uint8Array, slot: number): string {
  const bytes = binary.subarray(slot * SLOT, (slot + 1) * SLOT);
  return hex(
    bytes.subarray(
      0,
      bytes.findLastIndex((byte) => byte !== 0xcc),
    ),
  );
}

export const REFUSED = 'refused';

export function assembleLine(line: string, bits: number, slot: number): string {
  const { binary } = assembleText(inSlots([line], bits, slot), { format: 'bin' });
  return binary ? slotBytes(binary, 0) : REFUSED;
}
