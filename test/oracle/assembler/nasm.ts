import fs from 'node:fs';
import path from 'node:path';
import type { OutputFormat } from '../../../src/assembler/api';
import { readElf } from '../../../src/objects/elf/read';
import { describeBytes, describeObject, inSlots, REFUSED, slotBytes } from '../../assembler/support';
import { runTool, temporaryFolder } from '../../support/tools';

let scratch: string | undefined;

function scratchFile(name: string): string {
  if (!scratch || !fs.existsSync(scratch)) scratch = temporaryFolder();
  return path.join(scratch, name);
}

/** Runs NASM in the source's folder. */
export function nasm(file: string, format: OutputFormat, flags: string[] = []) {
  const output = scratchFile('output');
  const { status, stderr } = runTool('nasm', ['-f', format, '-o', output, ...flags, path.basename(file)], {
    cwd: path.dirname(file),
  });
  return { bytes: status === 0 ? fs.readFileSync(output) : undefined, stderr };
}

export function nasmText(text: string, format: OutputFormat, flags: string[] = []) {
  fs.writeFileSync(scratchFile('main.asm'), text);
  return nasm(scratchFile('main.asm'), format, flags);
}

export function describeOutput({ bytes, stderr }: ReturnType<typeof nasm>, format: OutputFormat): string[] {
  if (!bytes) throw new Error(`NASM refused the source:\n${stderr}`);
  if (format === 'bin') return describeBytes(bytes);
  const contents = readElf('output', bytes);
  if (contents.kind !== 'object') throw new Error('NASM wrote no object');
  return describeObject(contents.object);
}

/** The bytes of each line, or `REFUSED`. NASM reports each kind of error in a pass of its own, so it runs until none is left. */
export function nasmLines(lines: string[], bits: number): string[] {
  const refused = new Set<number>();
  for (;;) {
    const kept = lines.map((line, index) => (refused.has(index) ? '' : line));
    const { bytes, stderr } = nasmText(inSlots(kept, bits), 'bin', ['-w-all']);
    if (bytes) return lines.map((_, index) => (refused.has(index) ? REFUSED : slotBytes(bytes, index)));
    const before = refused.size;
    for (const [, line] of stderr.matchAll(/^main\.asm:(\d+): (?:error|fatal|panic)/gm))
      refused.add(Math.floor(Number(line) / 3) - 1);
    if (refused.size === before) throw new Error(stderr);
  }
}
