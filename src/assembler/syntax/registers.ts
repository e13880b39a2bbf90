export type RegisterGroup = 'r8' | 'r16' | 'r32' | 'sreg' | 'cr' | 'dr' | 'tr' | 'st' | 'mm' | 'xmm' | 'bnd';

export interface Register {
  name: string;
  /** The last two are reserved names, as in NASM, that no instruction here accepts. */
  group: RegisterGroup | '64-bit' | 'extension';
  number: number;
  /** In bits; 0 where no size keyword describes it. */
  size: number;
}

function numbered(stem: string, first: number, last: number, suffix = ''): string[] {
  return Array.from({ length: last - first + 1 }, (_, index) => `${stem}${first + index}${suffix}`);
}

const GROUPS: [group: RegisterGroup, size: number, names: string[]][] = [
  ['r8', 8, ['al', 'cl', 'dl', 'bl', 'ah', 'ch', 'dh', 'bh']],
  ['r16', 16, ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di']],
  ['r32', 32, ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi']],
  ['sreg', 16, ['es', 'cs', 'ss', 'ds', 'fs', 'gs', 'segr6', 'segr7']],
  ['cr', 32, numbered('cr', 0, 7)],
  ['dr', 32, numbered('dr', 0, 7)],
  ['tr', 32, numbered('tr', 0, 7)],
  ['st', 0, numbered('st', 0, 7)],
  ['mm', 0, numbered('mm', 0, 7)],
  ['xmm', 0, numbered('xmm', 0, 7)],
  ['bnd', 0, numbered('bnd', 0, 3)],
];

export const REGISTERS = new Map<string, Register>(
  GROUPS.flatMap(([group, size, names]) =>
    names.map((name, number) => [name, { name, group, number, size }] as const),
  ),
);

const ONLY_64_BIT =
  /^(r[a-d]x|r[sd]i|r[sb]p|[sd]il|[sb]pl|r([89]|1[0-5])[bwd]?|[cd]r([89]|1[0-5])|xmm([89]|[12]\d|3[01]))$/;
const EXTENSIONS = /^([yz]mm([12]?\d|3[01])|(k|tmm)[0-7])$/;

/** A register of 64-bit mode or of AVX. `name` is in lower case. */
export function foreignRegister(name: string): Register | undefined {
  if (name.length > 5) return undefined;
  const group = ONLY_64_BIT.test(name) ? '64-bit' : EXTENSIONS.test(name) ? 'extension' : undefined;
  return group && { name, group, number: 0, size: 0 };
}
