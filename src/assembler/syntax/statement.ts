import type { Problem, Span } from '../problem';
import type { ByteString } from '../source/text';
import type { Expression, FloatLiteral, SymbolReference } from './expression';
import type { PrefixKind } from './keywords';

/** What one line says. It depends on the line's text alone, so equal lines share one. */
export interface Statement {
  label: SymbolReference | undefined;
  hasColon: boolean;
  times: Expression | undefined;
  body: Body | undefined;
  /** The symbols that its expressions name. */
  symbols: readonly SymbolReference[];
  /** Whether it names neither a symbol nor `$`. */
  isConstant: boolean;
  warnings: readonly Problem[];
}

export type Body =
  Instruction | Encoded | Data | Reservation | Constant | IncludedBytes | Directive | Unreadable;

/** Its span is the keyword's. */
interface Keyword extends Span {
  /** In lower case. */
  mnemonic: string;
}

export type Prefixes = Partial<Record<PrefixKind, string>>;

/** The mnemonic is empty on a line that has only prefixes. */
export interface Instruction extends Keyword {
  kind: 'instruction';
  prefixes: Prefixes;
  operands: OperandSyntax[];
}

/** Takes the place of an instruction that names no symbol, once it is assembled: it is quicker and far smaller. */
export interface Encoded extends Keyword {
  kind: 'encoded';
  /** The settings for which these are its bytes. */
  mode: number;
  bytes: ByteString;
}

export interface OperandSyntax extends Span {
  expression: Expression;
  isMemory: boolean;
  /** In bits; 0 if no size is written. */
  size: number;
  distance: string | undefined;
  strict: boolean;
  to: boolean;
  /** The first half of a far address, `selector:offset`. */
  selector: Expression | undefined;
  /** What stands before the brackets in `table[ebx]`. */
  displacement: Expression | undefined;
  /** A size written inside the brackets, in bits. */
  displacementSize: number;
  noSplit: boolean;
  /** For `[base+8, index*4]`, whose first half is in `displacement`. */
  namesIndex: boolean;
}

export interface Data extends Keyword {
  kind: 'data';
  unit: number;
  items: DataItem[];
}

/** `unit` is the bytes in an element, which a size keyword may change for one item. */
export type DataItem =
  | { kind: 'number'; unit: number; expression: Expression }
  | { kind: 'string'; unit: number; text: ByteString }
  | { kind: 'float'; unit: number; literal: FloatLiteral }
  | { kind: 'blank'; unit: number }
  | { kind: 'list'; count: Expression | undefined; items: DataItem[] };

export interface Reservation extends Keyword {
  kind: 'reserve';
  unit: number;
  count: Expression;
}

export interface Constant extends Keyword {
  kind: 'equ';
  expression: Expression;
}

export interface IncludedBytes extends Keyword {
  kind: 'incbin';
  file: ByteString;
  /** The bytes to skip, then the most to take; either may be absent. */
  limits: Expression[];
}

export interface Directive extends Keyword {
  kind: 'directive';
  argument: ByteString;
  argumentStart: number;
}

export interface Unreadable {
  kind: 'unreadable';
  problem: Problem;
}
