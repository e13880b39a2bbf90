import { createHash } from 'node:crypto';
import { assemble } from '../../src/assembler/assemble';
import { link } from '../../src/objects/linker/link';
import type { LinkOptions } from '../../src/objects/linker/options';
import type { Executable } from '../../src/objects/model';

const hex = (value: number) => value.toString(16);
export const digest = (bytes: Uint8Array | string) =>
  createHash('sha1').update(bytes).digest('hex').slice(0, 12);

/** All that a running program can tell of how it was linked, as lines that compare well. */
export function describeImage(executable: Executable): string[] {
  const flags = (part: { writable: boolean; executable: boolean }) =>
    `r${part.writable ? 'w' : '-'}${part.executable ? 'x' : '-'}`;
  return [
    `entry ${hex(executable.entry)} stack ${executable.stack}`,
    ...executable.segments.map(
      (segment) =>
        `segment ${hex(segment.address)} ${flags(segment)} file ${hex(segment.bytes.length)} memory ${hex(segment.memorySize)}`,
    ),
    ...executable.sections
      .filter((section) => section.allocated && section.size > 0)
      .map(
        (section) =>
          `section ${section.name} ${hex(section.address)}+${hex(section.size)} ${flags(section)} ${section.bytes ? digest(section.bytes) : 'reserved'}`,
      ),
    ...executable.symbols.map((symbol) => `symbol ${symbol.name} ${hex(symbol.value)}`).sort(),
  ];
}

export function objectOf(source: string, path = '/project/program.asm') {
  const { object, diagnostics } = assemble({ path, read: () => new TextEncoder().encode(source) });
  if (!object) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  return object;
}

/** Links sources that are called a.asm, b.asm and so on. */
export function linkSources(sources: string[], options: Partial<LinkOptions> = {}) {
  const objects = sources.map((source, index) => objectOf(source, `/project/${'abcdef'[index]}.asm`));
  return link(objects, { path: '/project/a.asm', ...options });
}
