import type { SourceOrigin } from '../../objects/model';
import type { AssembledLine } from '../layout/pass';
import type { Fixup } from '../layout/section';
import { toUnicode, type ByteString } from '../source/text';

interface Row {
  written: ByteString;
  line: number;
  depth: number;
  made: AssembledLine[];
}

/** A stretch of the column of bytes that is never broken, and its offset. */
type Cell = [offset: number, text: string];

const BYTES_WIDTH = 18;
/** Past this, the bytes of one line are summed up, not shown. */
const MOST_BYTES = 4096;

function hex(value: number, digits = 1): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

/** `[…]` is an address that is yet to be placed, and `(…)` a distance to one. */
function fixupText({ addend, size, isRelative }: Fixup, isBranch: boolean): string {
  const shown = isBranch ? addend + BigInt(size) : addend;
  const bytes = Array.from({ length: size }, (_, at) =>
    hex(Number((shown >> BigInt(8 * at)) & 0xffn), 2),
  ).join('');
  return isRelative ? `(${bytes})` : `[${bytes}]`;
}

function cellsOf({ statement: { body }, section, offset, size, count, firstFixup }: AssembledLine): Cell[] {
  if (body?.kind === 'reserve' || section.isReserved) {
    return [[offset, size > 8 ? `<res ${hex(size)}h>` : '??'.repeat(size)]];
  }
  const each = Math.floor(size / count);
  const cells: Cell[] = [];
  if (body?.kind === 'incbin' || each > MOST_BYTES) {
    cells.push([offset, `<bin ${hex(each)}h>`]);
  } else {
    const bytes = section.slice(offset, offset + each);
    for (let at = 0, next = firstFixup; at < each;) {
      const fixup = section.fixups[next]?.offset === offset + at ? section.fixups[next++] : undefined;
      cells.push([
        offset + at,
        fixup ? fixupText(fixup, fixup.isRelative && body?.kind === 'instruction') : hex(bytes[at], 2),
      ]);
      at += fixup?.size ?? 1;
    }
  }
  if (count > 1) cells.push([offset, `<rep ${hex(count)}h>`]);
  return cells;
}

function* format({ written, line, depth, made }: Row): Iterable<string> {
  const pieces: Cell[] = [];
  for (const [offset, text] of made.flatMap(cellsOf)) {
    const last = pieces.at(-1);
    if (last && last[1].length + text.length <= BYTES_WIDTH) last[1] += text;
    else pieces.push([offset, text]);
  }
  const level = depth > 0 ? `<${depth}>`.padStart(4) : '';
  for (let index = 0; index < Math.max(1, pieces.length); index++) {
    const piece = pieces.at(index);
    const bytes = piece ? `${hex(piece[0], 8)} ${piece[1]}${index < pieces.length - 1 ? '-' : ''}` : '';
    const source = index === 0 ? `${level.padEnd(4)} ${toUnicode(written)}` : level;
    yield `${String(line).padStart(6)} ${bytes.padEnd(BYTES_WIDTH + 10)}${source}\n`;
  }
}

/** Each line of the source beside its offset and its bytes, in NASM's columns. */
export class Listing {
  private readonly rows: Row[] = [];
  private isEnabled = true;

  setEnabled(isEnabled: boolean): void {
    this.isEnabled = isEnabled;
  }

  read(written: ByteString, { line }: SourceOrigin, depth: number): void {
    if (this.isEnabled) this.rows.push({ written, line, depth, made: [] });
  }

  add(assembled: AssembledLine): void {
    if (this.isEnabled && assembled.size > 0) this.rows.at(-1)?.made.push(assembled);
  }

  text(): string {
    return this.rows.flatMap((row) => [...format(row)]).join('');
  }
}
