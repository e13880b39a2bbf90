/** In bits. */
export const SIZES: Record<string, number> = {
  byte: 8,
  word: 16,
  dword: 32,
  long: 32,
  qword: 64,
  tword: 80,
  oword: 128,
  yword: 256,
  zword: 512,
};

export function sizeName(bits: number): string {
  return Object.keys(SIZES).find((name) => SIZES[name] === bits) ?? `${bits}-bit`;
}

export const MODIFIERS = ['abs', 'far', 'near', 'nosplit', 'rel', 'short', 'strict', 'to'];

/** An instruction takes one prefix of each kind. */
export type PrefixKind = 'wait' | 'repeat' | 'lock' | 'segment' | 'operandSize' | 'addressSize';

export const PREFIXES: Record<string, PrefixKind> = {
  wait: 'wait',
  rep: 'repeat',
  repe: 'repeat',
  repz: 'repeat',
  repne: 'repeat',
  repnz: 'repeat',
  xacquire: 'repeat',
  xrelease: 'repeat',
  bnd: 'repeat',
  nobnd: 'repeat',
  lock: 'lock',
  o16: 'operandSize',
  o32: 'operandSize',
  osp: 'operandSize',
  a16: 'addressSize',
  a32: 'addressSize',
  asp: 'addressSize',
};

const UNIT_BYTES = { b: 1, w: 2, d: 4, q: 8, t: 10, o: 16, y: 32, z: 64 };

function withUnits(stem: string): Map<string, number> {
  return new Map(Object.entries(UNIT_BYTES).map(([letter, bytes]) => [stem + letter, bytes]));
}

/** `db` and its like, with the bytes in each element. */
export const DATA_UNITS = withUnits('d');
export const RESERVE_UNITS = withUnits('res');
export const PSEUDO_INSTRUCTIONS = [...DATA_UNITS.keys(), ...RESERVE_UNITS.keys(), 'equ', 'incbin'];

/** The words that begin a directive, as users write them: without brackets. */
export const DIRECTIVES = (
  'absolute align alignb at bits common cpu default endstruc extern float global iend istruc org osabi ' +
  'required sectalign section segment static struc use16 use32'
).split(' ');
