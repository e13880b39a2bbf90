import { basename } from '../../host/paths';
import type { Diagnostic } from '../diagnostic';

export type ElfErrorCode =
  | 'not-elf'
  | 'elf-truncated'
  | 'elf-damaged'
  | 'elf-foreign'
  | 'elf-64-bit'
  | 'elf-dynamic'
  | 'elf-wrong-type';

/** Why a file cannot be used as an ELF32 object or executable. */
export class ElfError extends Error {
  readonly diagnostic: Diagnostic;

  /** @param reason Continues a sentence that begins with the file's name. */
  constructor(
    readonly code: ElfErrorCode,
    path: string,
    reason: string,
    hint?: string,
  ) {
    const message = `${basename(path)} ${reason}`;
    super(hint === undefined ? `${message}.` : `${message}. ${hint}`);
    this.diagnostic = { severity: 'error', code, message, origin: { file: path, line: 0 }, hint };
  }
}
