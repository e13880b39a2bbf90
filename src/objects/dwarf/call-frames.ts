/** Call frame information: where compiled code keeps its caller's registers, at each instruction. */
import type { Executable } from '../model';
import { lastAtOrBelow } from '../search';
import { Cursor } from './cursor';
import { unlessDamaged } from './error';
import { contains, type Range } from './lists';

/** Where a register of the caller is. One with no rule is unchanged. */
export type RegisterRule =
  | { kind: 'lost' }
  | { kind: 'register'; register: number }
  /** It is saved at that address, or with `isValue` it is that address. */
  | { kind: 'offset'; offset: number; isValue: boolean }
  | { kind: 'expression'; code: Uint8Array; isValue: boolean };

export interface FrameRules {
  /** The call frame address, which is what ESP was before the call: a sum, or else an expression. */
  frameAddress: { register: number; offset: number; code?: Uint8Array };
  registers: Map<number, RegisterRule>;
}

interface CommonEntry {
  codeFactor: number;
  dataFactor: number;
  pointerEncoding: number;
  hasAugmentation: boolean;
  instructions: Uint8Array;
}

interface Description extends Range {
  common: CommonEntry;
  instructions: Uint8Array;
}

const CFA = {
  nop: 0x00,
  advance_loc1: 0x02,
  advance_loc2: 0x03,
  advance_loc4: 0x04,
  offset_extended: 0x05,
  restore_extended: 0x06,
  undefined: 0x07,
  same_value: 0x08,
  register: 0x09,
  remember_state: 0x0a,
  restore_state: 0x0b,
  def_cfa: 0x0c,
  def_cfa_register: 0x0d,
  def_cfa_offset: 0x0e,
  def_cfa_expression: 0x0f,
  expression: 0x10,
  offset_extended_sf: 0x11,
  def_cfa_sf: 0x12,
  def_cfa_offset_sf: 0x13,
  val_offset: 0x14,
  val_offset_sf: 0x15,
  val_expression: 0x16,
  GNU_args_size: 0x2e,
  /** These three have an operand in their low six bits. */
  advance_loc: 0x40,
  offset: 0x80,
  restore: 0xc0,
} as const;

/** `.eh_frame`'s ways to write an address, from the Linux Standard Base. */
const EH_PE = { absptr: 0, udata4: 3, sdata4: 0xb, pcrel: 0x10 } as const;
const DEBUG_FRAME_COMMON_ID = 0xffffffff;

const known = new WeakMap<Executable['sections'], Description[]>();

/** The rules at an address, and where its function begins. Undefined if there are none. Damage throws. */
export function frameRulesAt(executable: Executable, address: number): (FrameRules & Range) | undefined {
  if (!known.has(executable.sections)) known.set(executable.sections, readDescriptions(executable));
  const found = lastAtOrBelow(known.get(executable.sections)!, address, ({ start }) => start);
  if (!found || !contains(found, address)) return undefined;
  const { common, instructions, start, end } = found;
  const empty: FrameRules = { frameAddress: { register: -1, offset: 0 }, registers: new Map() };
  const initial = run(common.instructions, common, empty, Infinity);
  return { ...run(instructions, common, initial, address - start), start, end };
}

function readDescriptions({ sections }: Executable): Description[] {
  const descriptions: Description[] = [];
  for (const { name, bytes, address } of sections) {
    if (!bytes || (name !== '.eh_frame' && name !== '.debug_frame')) continue;
    // Those after any damage are lost, and their frames are found from the code, as in assembly.
    unlessDamaged(() => {
      for (const description of descriptionsIn(name, bytes, address)) descriptions.push(description);
    });
  }
  return descriptions.sort((a, b) => a.start - b.start);
}

function* descriptionsIn(section: string, bytes: Uint8Array, address: number): Iterable<Description> {
  const isEh = section === '.eh_frame';
  const commons = new Map<number, CommonEntry>();
  for (const cursor = new Cursor(section, bytes); cursor.left > 0;) {
    const record = cursor.unit();
    if (record.left === 0) continue;
    const id = record.unsigned(4);
    if (id === (isEh ? 0 : DEBUG_FRAME_COMMON_ID)) continue;
    const at = isEh ? record.position - 4 - id : id;
    const common = commons.get(at) ?? readCommonEntry(new Cursor(section, bytes, at).unit());
    commons.set(at, common);
    const base = common.pointerEncoding & EH_PE.pcrel ? address + record.position : 0;
    const start = (base + record.unsigned(4)) >>> 0;
    const end = start + record.unsigned(4);
    if (common.hasAugmentation) record.skip(record.uleb());
    yield { start, end, common, instructions: record.bytes(record.left) };
  }
}

function readCommonEntry(cursor: Cursor): CommonEntry {
  cursor.skip(4);
  const version = cursor.u8();
  const augmentation = cursor.string();
  if (!/^(z[LPRS]*)?$/.test(augmentation)) throw cursor.fail('an augmentation is not known');
  if (version >= 4) cursor.skip(2); // the sizes of an address and of a segment selector
  const [codeFactor, dataFactor] = [cursor.uleb(), cursor.sleb()];
  cursor.uleb(); // the return address's column, which is EIP's
  const data = cursor.part(augmentation ? cursor.uleb() : 0);
  let pointerEncoding: number = EH_PE.absptr;
  for (const letter of augmentation) {
    if (letter === 'R') pointerEncoding = data.u8();
    else if (letter === 'L') data.skip(1);
    else if (letter === 'P') data.skip(5);
  }
  if (![EH_PE.absptr, EH_PE.udata4, EH_PE.sdata4].some((size) => size === (pointerEncoding & ~EH_PE.pcrel)))
    throw cursor.fail('an encoding of addresses is not known');
  const instructions = cursor.bytes(cursor.left);
  return { codeFactor, dataFactor, pointerEncoding, hasAugmentation: augmentation !== '', instructions };
}

function copyOf({ frameAddress, registers }: FrameRules): FrameRules {
  return { frameAddress: { ...frameAddress }, registers: new Map(registers) };
}

/** Follows instructions until they pass the code `distance` bytes into the function. */
function run(
  instructions: Uint8Array,
  common: CommonEntry,
  initial: FrameRules,
  distance: number,
): FrameRules {
  const cursor = new Cursor('call frame information', instructions);
  const remembered: FrameRules[] = [];
  let rules = copyOf(initial);
  for (let left = distance; left >= 0 && cursor.left > 0;) {
    const byte = cursor.u8();
    const op = byte & 0xc0 || byte;
    if (op === CFA.advance_loc) left -= common.codeFactor * (byte & 0x3f);
    else if (op >= CFA.advance_loc1 && op <= CFA.advance_loc4)
      left -= common.codeFactor * cursor.unsigned(1 << (op - CFA.advance_loc1));
    else if (op === CFA.remember_state) remembered.push(copyOf(rules));
    else if (op === CFA.restore_state) rules = remembered.pop() ?? rules;
    else if (op === CFA.GNU_args_size) cursor.uleb();
    else if (op !== CFA.nop && !defineFrameAddress(op, cursor, common, rules)) {
      const register = byte === op && op < CFA.advance_loc ? cursor.uleb() : byte & 0x3f;
      const isRestored = op === CFA.restore || op === CFA.restore_extended;
      const rule = isRestored ? initial.registers.get(register) : readRule(op, cursor, common);
      if (rule) rules.registers.set(register, rule);
      else rules.registers.delete(register);
    }
  }
  return rules;
}

/** False if the instruction is of another kind. */
function defineFrameAddress(
  op: number,
  cursor: Cursor,
  { dataFactor }: CommonEntry,
  rules: FrameRules,
): boolean {
  const { register, offset } = rules.frameAddress;
  if (op === CFA.def_cfa) rules.frameAddress = { register: cursor.uleb(), offset: cursor.uleb() };
  else if (op === CFA.def_cfa_sf)
    rules.frameAddress = { register: cursor.uleb(), offset: cursor.sleb() * dataFactor };
  else if (op === CFA.def_cfa_register) rules.frameAddress = { register: cursor.uleb(), offset };
  else if (op === CFA.def_cfa_offset) rules.frameAddress = { register, offset: cursor.uleb() };
  else if (op === CFA.def_cfa_offset_sf)
    rules.frameAddress = { register, offset: cursor.sleb() * dataFactor };
  else if (op === CFA.def_cfa_expression) rules.frameAddress.code = cursor.bytes(cursor.uleb());
  else return false;
  return true;
}

function readRule(op: number, cursor: Cursor, { dataFactor }: CommonEntry): RegisterRule | undefined {
  switch (op) {
    case CFA.offset:
    case CFA.offset_extended:
    case CFA.val_offset:
      return { kind: 'offset', offset: cursor.uleb() * dataFactor, isValue: op === CFA.val_offset };
    case CFA.offset_extended_sf:
    case CFA.val_offset_sf:
      return { kind: 'offset', offset: cursor.sleb() * dataFactor, isValue: op === CFA.val_offset_sf };
    case CFA.expression:
    case CFA.val_expression:
      return { kind: 'expression', code: cursor.bytes(cursor.uleb()), isValue: op === CFA.val_expression };
    case CFA.register:
      return { kind: 'register', register: cursor.uleb() };
    case CFA.undefined:
      return { kind: 'lost' };
    case CFA.same_value:
      return undefined;
    default:
      throw cursor.fail('an instruction is not known');
  }
}
