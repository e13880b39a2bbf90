import type { ByteString } from '../source/text';
import { MacroTable } from './single-line-macros';
import type { SourceLine } from './source-lines';
import type { Token, Tokens } from './tokens';

/** How many arguments a macro takes: the `1-3+` of its first line. */
export interface Arity {
  minimum: number;
  maximum: number;
  /** The last parameter takes the rest of the line, commas included. */
  isGreedy: boolean;
}

/** A list of arguments that is not cut up yet: where each ends depends on the macro that gets it. */
export interface ArgumentList {
  tokens: Tokens;
  starts: number[];
}

export interface MultiLineMacro extends Arity {
  name: ByteString;
  isCaseSensitive: boolean;
  isRecursive: boolean;
  isListed: boolean;
  /** The body has `%00`, so a label before the call is not defined but handed over. */
  takesLabel: boolean;
  defaults: ArgumentList | undefined;
  /** A standard macro writes its lines for each call. */
  body: readonly SourceLine[] | ((args: Tokens[]) => ByteString[]);
  /** How many calls of it are under way. */
  depth: number;
}

export interface MacroCall {
  macro: MultiLineMacro;
  calledAs: ByteString;
  label: Token | undefined;
  args: Tokens[];
  rotation: number;
  /** Makes its `%%` labels unique. */
  number: number;
}

export function takes({ minimum, maximum, isGreedy }: Arity, count: number): boolean {
  return count >= minimum && (isGreedy || count <= maximum);
}

export class MultiLineMacros extends MacroTable<MultiLineMacro> {
  /** A macro of exactly this name that some call would fit as well as `arity`. */
  overlapping(name: ByteString, arity: Arity): MultiLineMacro | undefined {
    const reaches = (a: Arity, b: Arity): boolean => a.isGreedy || a.maximum >= b.minimum;
    return this.get(name.toLowerCase())?.find(
      (macro) => macro.name === name && reaches(macro, arity) && reaches(arity, macro),
    );
  }
}
