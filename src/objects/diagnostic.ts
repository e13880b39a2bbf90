import type { SourceOrigin } from './model';

/** A message about a user's file, from the assembler, the linker or the launcher. */
export interface Diagnostic {
  severity: 'error' | 'warning' | 'note';
  /** Stable, such as `undefined-symbol`. */
  code: string;
  message: string;
  /** The line at fault, with the macro calls that led to it. Line 0 stands for the whole file. */
  origin?: SourceOrigin;
  /** 1-based, in UTF-16 units of the decoded line. `endColumn` is exclusive. */
  column?: number;
  endColumn?: number;
  /** The likely fix, in words. */
  hint?: string;
  /** Text that mends the fault when put in place of the columns above. */
  replacement?: string;
}
