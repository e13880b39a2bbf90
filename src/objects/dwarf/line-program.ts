import { canonicalPath, isAbsolute, join } from '../../host/paths';
import { readAttribute } from './attributes';
import type { Cursor, OpenSection } from './cursor';

export interface Row {
  address: number;
  /** An index into the table's files. */
  file: number;
  /** 0 for code that belongs to no line. */
  line: number;
  isStatement: boolean;
  endsPrologue: boolean;
}

export interface LineTable {
  /** Absolute paths, by their numbers. */
  files: (string | undefined)[];
  /** Each is a run of code without gaps. `end` is the address after it. */
  sequences: { rows: Row[]; end: number }[];
}

const LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  negate_stmt: 6,
  const_add_pc: 8,
  fixed_advance_pc: 9,
  set_prologue_end: 10,
} as const;
const LNE = { end_sequence: 1, set_address: 2, define_file: 3 } as const;
const LNCT = { path: 1, directory_index: 2 } as const;

interface Header {
  instructionLength: number;
  startsAsStatement: boolean;
  lineBase: number;
  lineRange: number;
  /** The number of operands of each standard opcode, from 1 on. Those above them are special. */
  operandCounts: Uint8Array;
  folders: string[];
  files: LineTable['files'];
}

export function resolvePath(folder: string, name: string): string {
  const path = canonicalPath(name);
  return isAbsolute(path) ? path : join(folder, path);
}

/**
 * Runs one line number program.
 * @param folder Where the compiler ran, from which relative names count.
 */
export function readLineTable(cursor: Cursor, folder: string, open: OpenSection): LineTable {
  const version = cursor.version();
  if (version === 5) cursor.skip(2); // the sizes of an address and of a segment selector
  const header = readHeader(cursor.part(cursor.unsigned(4)), version, folder, open);
  const { instructionLength, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length + 1;
  const initial = (): Row => ({
    address: 0,
    file: 1,
    line: 1,
    isStatement: header.startsAsStatement,
    endsPrologue: false,
  });
  const sequences: LineTable['sequences'] = [];
  let rows: Row[] = [];
  let state = initial();
  const advance = (bytes: number): void => void (state.address = (state.address + bytes) >>> 0);
  const advanceAs = (special: number): void =>
    advance(instructionLength * Math.floor((special - firstSpecial) / lineRange));
  const append = (): void => {
    rows.push({ ...state });
    state.endsPrologue = false;
  };

  while (cursor.left > 0) {
    const opcode = cursor.u8();
    if (opcode >= firstSpecial) {
      advanceAs(opcode);
      state.line += lineBase + ((opcode - firstSpecial) % lineRange);
      append();
    } else if (opcode === LNS.extended) {
      const operands = cursor.part(cursor.uleb());
      const extended = operands.u8();
      if (extended === LNE.set_address) state.address = operands.unsigned(4);
      else if (extended === LNE.define_file) files.push(readOlderFile(operands, header.folders));
      else if (extended === LNE.end_sequence) {
        sequences.push({ rows, end: state.address });
        [rows, state] = [[], initial()];
      }
    } else if (opcode === LNS.copy) append();
    else if (opcode === LNS.advance_pc) advance(instructionLength * cursor.uleb());
    else if (opcode === LNS.advance_line) state.line = (state.line + cursor.sleb()) | 0;
    else if (opcode === LNS.set_file) state.file = cursor.uleb();
    else if (opcode === LNS.negate_stmt) state.isStatement = !state.isStatement;
    else if (opcode === LNS.const_add_pc) advanceAs(255);
    else if (opcode === LNS.fixed_advance_pc) advance(cursor.unsigned(2));
    else if (opcode === LNS.set_prologue_end) state.endsPrologue = true;
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) cursor.uleb();
  }
  return { files, sequences };
}

function readHeader(cursor: Cursor, version: number, folder: string, open: OpenSection): Header {
  const instructionLength = cursor.u8();
  if (version >= 4) cursor.skip(1); // operations in an instruction, which is 1 on x86
  const fixed = {
    instructionLength,
    startsAsStatement: cursor.u8() !== 0,
    lineBase: cursor.signed(1),
    lineRange: cursor.u8(),
    operandCounts: cursor.bytes(cursor.u8() - 1),
  };
  if (fixed.lineRange === 0) throw cursor.fail('the line range is 0');
  if (version === 5) {
    const folders = readNames(cursor, open).map(({ name }, index) =>
      // The first is the compiler's own folder again.
      index === 0 && !isAbsolute(canonicalPath(name)) ? folder : resolvePath(folder, name),
    );
    const files = readNames(cursor, open).map((file) =>
      resolvePath(folders[file.folder] ?? folder, file.name),
    );
    return { ...fixed, folders, files };
  }
  const folders = [folder];
  for (let name; (name = cursor.string()) !== '';) folders.push(resolvePath(folder, name));
  const files: Header['files'] = [undefined];
  for (let file; (file = readOlderFile(cursor, folders)) !== undefined;) files.push(file);
  return { ...fixed, folders, files };
}

/** Undefined at the end of the list. */
function readOlderFile(cursor: Cursor, folders: string[]): string | undefined {
  const name = cursor.string();
  if (name === '') return undefined;
  const folder = folders[cursor.uleb()] ?? folders[0];
  cursor.uleb(); // its time
  cursor.uleb(); // its size
  return resolvePath(folder, name);
}

/** DWARF 5's list of folders or of files, which begins by describing its own columns. */
function readNames(cursor: Cursor, open: OpenSection): { name: string; folder: number }[] {
  const columns = Array.from({ length: cursor.u8() }, () => ({
    content: cursor.uleb(),
    form: cursor.uleb(),
  }));
  const length = cursor.uleb();
  if (length > cursor.left) throw cursor.fail('a list of names is longer than its table');
  return Array.from({ length }, () => {
    const item = { name: '', folder: 0 };
    for (const { content, form } of columns) {
      const { kind, value } = readAttribute(cursor, form, 0);
      if (content === LNCT.directory_index && kind === 'constant') item.folder = Number(value);
      if (content !== LNCT.path) continue;
      if (kind === 'string') item.name = value;
      else if (kind === '.debug_str' || kind === '.debug_line_str') item.name = open(kind, value).string();
    }
    return item;
  });
}
