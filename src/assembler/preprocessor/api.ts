import type { Diagnostic } from '../../objects/diagnostic';
import type { SourceOrigin } from '../../objects/model';
import type { AssembleOptions, Definition, SourceIndex } from '../api';
import type { ByteString } from '../source/text';

export interface PreprocessorOptions extends Pick<
  AssembleOptions,
  | 'path'
  | 'workingFolder'
  | 'format'
  | 'defines'
  | 'preIncludes'
  | 'time'
  | 'index'
  | 'sourceName'
  | 'environment'
> {
  /** Set for `-E`, where no line has an address. */
  preprocessOnly?: boolean;
}

/** A line for the assembler. Standard macros come out as primitives: `[section .text]`, `[absolute 0]`. */
export interface Line {
  /** Never blank, and without its comment. If nothing was expanded, it is a prefix of `written`. */
  text: ByteString;
  /** The line at `origin` as it stands in the file, comment included: columns refer to this. */
  written: ByteString;
  origin: SourceOrigin;
}

/** What the preprocessor asks of the assembler that pulls its lines. */
export interface PreprocessorClient {
  /**
   * The value of a whole expression in `%if`, `%assign`, `%rep` and their like, with macros expanded.
   * If it has none, the client reports why and answers undefined.
   * @param isLenient Nothing is reported, and a symbol that is defined later has its value of the last pass.
   */
  evaluate(expression: ByteString, line: Line, isLenient: boolean): bigint | undefined;
  report(diagnostic: Diagnostic): void;
  /** For `__?BITS?__`. */
  bits(): number;
  /** Told of each line that is read from a file or from a macro's or `%rep`'s body, for a listing. */
  list?(written: ByteString, origin: SourceOrigin, depth: number): void;
}

export interface PreprocessorIndex extends Pick<SourceIndex, 'includes' | 'inactive'> {
  /** Macros only. */
  definitions: Definition[];
}
