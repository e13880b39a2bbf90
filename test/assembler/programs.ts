import fs from 'node:fs';
import path from 'node:path';
import type { OutputFormat } from '../../src/assembler/api';
import { PROJECT } from '../support/tools';

export const RECORDED = `${PROJECT}/test/assembler/recorded`;

/** Each is named NAME.FORMAT.asm, and what NASM makes of it is in `recorded`. */
export const PROGRAMS = fs
  .readdirSync(`${PROJECT}/test/assembler/programs`)
  .filter((name) => name.endsWith('.asm'))
  .map((name) => ({
    name,
    file: `${PROJECT}/test/assembler/programs/${name}`,
    format: name.split('.')[1] as OutputFormat,
    recording: `${RECORDED}/${path.basename(name, '.asm')}.txt`,
  }));

export function readRecording(file: string): string[] {
  return fs.readFileSync(file, 'utf8').trimEnd().split(/\r?\n/);
}
