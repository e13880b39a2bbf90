import type { Definition } from '../../assembler/api';

export type SymbolKind =
  | 'label'
  | 'data'
  | 'constant'
  | 'structure'
  | 'field'
  | 'external'
  | 'single-line macro'
  | 'multi-line macro'
  | 'parameter';

/** A stretch of one line. Lines count from 0. */
export interface Place {
  file: string;
  line: number;
  start: number;
  end: number;
}

export interface Occurrence extends Place {
  symbol: SourceSymbol;
  isDeclaration: boolean;
}

export interface SourceSymbol {
  /** A local label's is its full name, such as `main.loop`. */
  name: string;
  kind: SymbolKind;
  /** The label that a local one belongs to, or the macro of a `%%label` or a parameter. */
  parent?: SourceSymbol;
  occurrences: Occurrence[];
  /** Where it is declared; for a name that a macro pastes together, the line that calls the macro. */
  declarations: Place[];
  /** What the assembler made of it. Empty if its line was skipped or never reached. */
  definitions: Definition[];
  isExported: boolean;
  /** Pasted together, so that there is no one word to rename. */
  isGenerated: boolean;
}

export function isMacro({ kind }: SourceSymbol): boolean {
  return kind === 'single-line macro' || kind === 'multi-line macro';
}

/** As it is written inside its parent. */
export function shortName({ name, parent }: SourceSymbol): string {
  return parent && name.startsWith(`${parent.name}.`) ? name.slice(parent.name.length) : name;
}

/** What marks a name as local, or as no keyword. A new name keeps it. */
export function sigilOf(written: string): string {
  return /^(%%|%\$+|\$?\.\.@|\$?\.|\$|)/.exec(written)?.[0] ?? '';
}
