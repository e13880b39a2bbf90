import { dirname } from '../../host/paths';
import type { Diagnostic } from '../diagnostic';
import type { Executable, LineSpan, MacroExpansion } from '../model';
import type { Block } from './blocks';
import { AT } from './constants';
import { DebugInfo } from './debug-info';
import { unreadableDebugInfo } from './error';
import { readLineTable, type LineTable, type Row } from './line-program';
import { contains } from './lists';

/**
 * Adds what `.debug_line` says to the executable's lines. Gives a warning if any DWARF is unreadable.
 * @param objectAt The object file that the table at an offset came from. If its unit names no folder, as in
 * NASM before 2.16, relative names are taken to count from there.
 */
export function addDwarfLines(
  executable: Executable,
  objectAt?: (offset: number) => string | undefined,
): Diagnostic[] {
  if (!executable.sections.some(({ name }) => name === '.debug_line' || name === '.debug_info')) return [];
  const info = DebugInfo.of(executable);
  const tables: LineSpan[][] = [];
  info.eachUnit('.debug_line', (cursor, start) => {
    const folder = info.folders.get(start) ?? dirname(objectAt?.(start) ?? executable.path);
    const table = readLineTable(cursor, folder, info.open);
    tables.push(new Spans(executable, info, table).all());
  });
  executable.lines = [...executable.lines, ...tables.flat()].sort((a, b) => a.start - b.start);
  return info.problems.slice(0, 1).map((problem) => unreadableDebugInfo(executable.path, problem));
}

/** The function that holds the user's code, if this one is the front that `CSD_HANDLER` puts before it. */
export function handlerBodyOf(info: DebugInfo, { entry }: Block): Block | undefined {
  if (!entry.name?.startsWith('SYS_')) return undefined;
  return info.functions.find(
    (other) =>
      other.entry.unit === entry.unit &&
      other.entry.name === `${entry.name}_body` &&
      other.entry.number(AT.decl_line) === entry.number(AT.decl_line),
  );
}

/** Turns one table's rows into spans that break and step as they would in GDB. */
class Spans {
  private readonly expansions = new Map<Block, MacroExpansion>();
  /** The lines of each block to which a breakpoint is already bound. */
  private readonly bound = new Map<Block, Set<string>>();

  constructor(
    private readonly executable: Executable,
    private readonly info: DebugInfo,
    private readonly table: LineTable,
  ) {}

  all(): LineSpan[] {
    return this.table.sequences.flatMap(({ rows, end }) => {
      // The code of a function that the linker dropped is nowhere.
      const section = this.executable.sections.find(
        ({ allocated, address, size }) =>
          allocated && rows.length > 0 && contains({ start: address, end: address + size }, rows[0].address),
      );
      if (!section) return [];
      const limit = Math.min(end, section.address + section.size);
      const usable = rows.filter(
        ({ address, line, file }) =>
          address >= section.address && address < limit && line > 0 && this.table.files[file] !== undefined,
      );
      const kind = section.writable && !section.executable ? 'data' : 'code';
      return this.sequence(
        usable.sort((a, b) => a.address - b.address),
        limit,
        kind,
      );
    });
  }

  private sequence(rows: Row[], end: number, kind: LineSpan['kind']): LineSpan[] {
    const bodies = this.bodyStarts(rows);
    const spans: LineSpan[] = [];
    for (let first = 0, next = 0; first < rows.length; first = next) {
      const start = rows[first].address;
      while (rows[next]?.address === start) next++;
      const blocks = this.info.blocksAt(start);
      const together = rows.slice(first, next);
      // Of several lines at one address the last statement is shown. The others still take breakpoints.
      const statements = blocks.length > 0 ? together.filter((row) => row.isStatement) : [];
      const shown = statements.length > 0 ? statements : together.slice(-1);
      const expansion = this.expansionOf(blocks);
      for (const row of shown) {
        const size = row === shown.at(-1) ? (rows[next]?.address ?? end) - start : 0;
        const origin = { file: this.table.files[row.file]!, line: row.line, ...(expansion && { expansion }) };
        const role = blocks.length > 0 ? this.roleOf(row, blocks, bodies.get(blocks[0])) : undefined;
        if (size > 0 || !role) spans.push({ start, size, origin, kind, ...(role && { role }) });
      }
    }
    return spans;
  }

  /** Where each function's prologue ends: as clang marks it, or else at the function's second statement. */
  private bodyStarts(rows: Row[]): Map<Block, number> {
    const starts = new Map<Block, number>();
    rows.forEach(({ address }, index) => {
      const block = this.info.blocksAt(address).at(0);
      if (block?.ranges[0].start !== address || starts.has(block)) return;
      let end = index;
      while (end < rows.length && rows[end].address < block.ranges[0].end) end++;
      const own = rows.slice(index, end);
      const body = own.find((row) => row.endsPrologue) ?? own.slice(1).find((row) => row.isStatement);
      starts.set(block, handlerBodyOf(this.info, block) ? Infinity : (body?.address ?? address));
    });
    return starts;
  }

  private roleOf(row: Row, blocks: Block[], bodyStart = 0): LineSpan['role'] {
    const isPrologue = row.address >= blocks[0].ranges[0].start && row.address < bodyStart;
    if (isPrologue || (!row.isStatement && row.address !== bodyStart)) return 'passing';
    const block = blocks[blocks.length - 1];
    const lines = this.bound.get(block) ?? new Set();
    const line = `${row.line} ${this.table.files[row.file]}`;
    if (lines.has(line)) return 'continuation';
    this.bound.set(block, lines.add(line));
    return undefined;
  }

  /** Inlined calls are told as expansions, so that they show and step as macros do. */
  private expansionOf(blocks: Block[]): MacroExpansion | undefined {
    let outer: MacroExpansion | undefined;
    for (const block of blocks) {
      if (block.kind !== 'inlined') continue;
      const { entry } = block;
      const file = this.table.files[entry.number(AT.call_file) ?? -1] ?? this.executable.path;
      const calledFrom = { file, line: entry.number(AT.call_line) ?? 0, ...(outer && { expansion: outer }) };
      outer = this.expansions.get(block) ?? { macro: entry.name ?? '?', calledFrom };
      this.expansions.set(block, outer);
    }
    return outer;
  }
}
