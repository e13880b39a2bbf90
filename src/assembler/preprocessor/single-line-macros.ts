import type { ByteString } from '../source/text';
import type { NameFilter } from './name-filter';
import type { Tokens } from './tokens';

export interface Parameter {
  name?: ByteString;
  /** `=`: the argument is replaced by its value. */
  evaluates?: boolean;
  /** `&` and `&&`: the argument is replaced by a string. */
  quotes?: 'always' | 'unless quoted';
  /** `!`: blanks and braces round the argument stay. */
  keepsBlanks?: boolean;
  /** What the last parameter does with further commas: `+` takes them in; functions may repeat it. */
  rest?: 'greedy' | 'repeated';
  isOptional?: boolean;
  fallback?: Tokens;
}

export class SingleLineMacro {
  /** The body is the name of another macro, which `%define` and `%undef` then act on. */
  isAlias = false;
  isStandard = false;
  /** A macro never expands inside itself. */
  isExpanding = false;
  /** Makes the body of a built-in macro or function. */
  compute: ((args: Tokens[]) => Tokens) | undefined = undefined;
  /** For each token of the body, the index of the parameter that it names, or -1. */
  readonly slots: readonly number[] | undefined;

  constructor(
    readonly name: ByteString,
    readonly isCaseSensitive: boolean,
    readonly body: Tokens,
    readonly parameters: readonly Parameter[] = [],
  ) {
    this.slots =
      parameters.length === 0
        ? undefined
        : body.map(({ text }) => parameters.findIndex((p) => p.name === text));
  }

  get minimum(): number {
    let count = this.parameters.length;
    while (count > 1 && this.parameters[count - 1].isOptional) count--;
    return count;
  }

  get maximum(): number {
    return this.parameters.at(-1)?.rest ? Infinity : this.parameters.length;
  }

  takes(count: number): boolean {
    return count >= this.minimum && count <= this.maximum;
  }

  /** `name` is known to match apart from case. */
  answersTo(name: ByteString): boolean {
    return !this.isCaseSensitive || this.name === name;
  }
}

/** Macros of either kind by their lower-case name, the newest first. */
export class MacroTable<Macro extends { name: ByteString }> {
  private readonly byKey = new Map<string, Macro[]>();

  constructor(private readonly filter?: NameFilter) {}

  get(key: string): readonly Macro[] | undefined {
    return this.byKey.get(key);
  }

  all(): Macro[] {
    return [...this.byKey.values()].flat();
  }

  add(macro: Macro, replaced?: Macro): void {
    const key = macro.name.toLowerCase();
    const macros = this.byKey.get(key);
    if (!macros) {
      this.byKey.set(key, [macro]);
      this.filter?.add(key);
    } else if (replaced) macros[macros.indexOf(replaced)] = macro;
    else macros.unshift(macro);
  }

  remove(macro: Macro): void {
    const key = macro.name.toLowerCase();
    const others = this.byKey.get(key)?.filter((other) => other !== macro) ?? [];
    if (others.length > 0) this.byKey.set(key, others);
    else this.byKey.delete(key);
  }
}

export class SingleLineMacros extends MacroTable<SingleLineMacro> {
  named(name: ByteString): SingleLineMacro[] {
    return this.get(name.toLowerCase())?.filter((macro) => macro.answersTo(name)) ?? [];
  }
}
