import type { MacroExpansion, SourceOrigin } from '../../objects/model';
import type { ByteString } from '../source/text';
import type { MacroCall } from './multi-line-macros';
import type { SourceLine } from './source-lines';

/** Where diagnostics and debug information put the line that is being read. */
export interface Place {
  origin: SourceOrigin;
  written: ByteString;
}

export interface Conditional {
  /** `waiting`: no branch was taken yet. `done`: one was, or none may be. */
  state: 'taking' | 'waiting' | 'done';
  hasElse: boolean;
  /** The whole conditional lies in a branch that is skipped. */
  isSkipped: boolean;
  opened: Place;
}

/** One source of lines: a file, a macro's body or a `%rep` block. */
export class Frame {
  position = 0;
  /** How many more times the lines are read after this one. */
  repeats = 0;
  /** The call whose parameters `%1` and `%%label` mean. A file sees none. */
  call: MacroCall | undefined;
  expansion: MacroExpansion | undefined;
  /** Set for built-in lines, which all count as the line that led to them. */
  place: Place | undefined;
  /** Open conditionals. They may span macros, but not files. */
  readonly conditionals: Conditional[];
  readonly conditionalsAtStart: number;
  /** Whether the lines count towards the limit on added lines. */
  isAdded = true;
  isListed: boolean;
  /** Set by `%exitrep` and `%exitmacro`. */
  isAbandoned = false;
  /** What `%line` says: the physical line `from` is to be called `number`. */
  renumbering: { from: number; number: number; step: number; name: ByteString | undefined } | undefined;

  constructor(
    readonly kind: 'file' | 'macro' | 'repeat',
    readonly lines: readonly SourceLine[],
    /** The line that started it. */
    readonly opened: Place,
    parent: Frame | undefined,
  ) {
    const outer = kind === 'file' ? undefined : parent;
    this.call = outer?.call;
    this.expansion = parent?.expansion;
    this.conditionals = outer?.conditionals ?? [];
    this.conditionalsAtStart = this.conditionals.length;
    this.isListed = parent?.isListed ?? true;
  }

  get isSkipping(): boolean {
    const count = this.conditionals.length;
    return count > 0 && this.conditionals[count - 1].state !== 'taking';
  }

  placeOf({ file, number: line, written }: SourceLine): Place {
    const { expansion } = this;
    return this.place ?? { origin: expansion ? { file, line, expansion } : { file, line }, written };
  }
}
