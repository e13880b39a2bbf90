import type { Diagnostic } from '../../objects/diagnostic';
import { findPastedCharacter } from '../source/pasted';
import type { SourceFiles } from '../source/source-files';
import { columnAt, fromUnicode, toUnicode, type ByteString } from '../source/text';
import { unquote } from '../syntax/literals';
import type { PreprocessorClient, PreprocessorOptions } from './api';
import { IndexRecorder } from './index-recorder';
import { Frame, type Place } from './input';
import { LIMITS, PassEnded } from './limits';
import { MultiLineMacros } from './multi-line-macros';
import { NameFilter } from './name-filter';
import { SingleLineMacros } from './single-line-macros';
import { SourceLine } from './source-lines';
import { trim, type Token, type Tokens } from './tokens';

export interface Context {
  name: ByteString | undefined;
  /** Makes its labels unique. */
  number: number;
  macros: SingleLineMacros;
}

interface Details extends Pick<Diagnostic, 'hint' | 'replacement'> {
  /** The text to underline, if the line has it as written. */
  about?: ByteString;
}

const MAX_REPORTS = 1000;
const RUNAWAY_HINT = 'Look for a macro, %rep or %include that repeats more often than you meant.';

/** All that one pass over a source knows, and the services that every directive needs. */
export class Pass {
  readonly names = new NameFilter();
  readonly singleLine = new SingleLineMacros(this.names);
  readonly multiLine = new MultiLineMacros(this.names);
  readonly contexts: Context[] = [];
  readonly frames: Frame[] = [];
  readonly included = new Set<string>();
  readonly packages = new Set<string>();
  readonly recorder: IndexRecorder | undefined;
  place: Place;
  /** Counts macro calls and contexts as NASM does, so that `..@12.label` is the same name in both. */
  nextNumber = 0;
  followsAliases = true;
  dropsEmptyArguments = true;
  /** For `%arg` and `%local`. */
  stack = { slot: 4, base: 'ebp', argumentOffset: 8, localOffset: 0 };
  /** How deep single-line macros are nested just now. */
  expansionDepth = 0;
  /** Set once the source is read: looking at its macros afterwards reports nothing. */
  isQuiet = false;
  /** Set while an `%elif` is tested. NASM still counts that line as skipped, and drops its errors. */
  isLenient = false;
  private addedLines = 0;
  private tokensHandled = 0;
  /** Lines that stand in no file: those of standard macros and of the command line. */
  private readonly builtInLines = new Map<ByteString, SourceLine>();
  private readonly reported = new Set<string>();

  constructor(
    readonly options: PreprocessorOptions,
    readonly files: SourceFiles,
    readonly client: PreprocessorClient,
  ) {
    this.place = { origin: { file: options.path, line: 0 }, written: '' };
    this.recorder = options.index ? new IndexRecorder() : undefined;
  }

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  /** How many macros, blocks and includes enclose the current line. */
  get listingDepth(): number {
    return this.frames.length - 1;
  }

  open(kind: Frame['kind'], lines: readonly SourceLine[]): Frame {
    if (this.frames.length >= LIMITS.nesting + LIMITS.includeDepth) this.refuseNesting();
    const frame = new Frame(kind, lines, this.place, this.frames.at(-1));
    this.frames.push(frame);
    return frame;
  }

  /** Reads these lines next, as if they were the current one. */
  openBuiltIn(kind: Frame['kind'], texts: readonly ByteString[]): Frame {
    const lines = texts.map((text) => {
      const line = this.builtInLines.get(text) ?? new SourceLine(text, '', 0);
      this.builtInLines.set(text, line);
      return line;
    });
    const frame = this.open(kind, lines);
    frame.place = this.place;
    frame.isListed = frame.isAdded = false;
    return frame;
  }

  /** The context that `%$name` or `%$$name` belongs to, and the bare name. */
  contextOf(text: ByteString): [Context, ByteString] | undefined {
    let depth = 1;
    while (text[depth + 1] === '$') depth++;
    const context = this.contexts[this.contexts.length - depth];
    if (context) return [context, text.slice(depth + 1)];
    const open = this.contexts.length;
    const needs =
      depth === 1 ? 'a context, but none is open' : `${depth} open contexts, but there are ${open}`;
    this.error('no-context', `\`${text}\` needs ${needs}`, { about: text, hint: 'Open one with %push.' });
    return undefined;
  }

  /** The table in which a macro of this name lives, and its name there. */
  tableOf({ kind, text }: Token): [SingleLineMacros, ByteString] | undefined {
    if (kind !== 'context-local') return [this.singleLine, text];
    const found = this.contextOf(text);
    return found && [found[0].macros, found[1]];
  }

  environment({ kind, text }: Token): ByteString | undefined {
    const name = kind === 'environment' ? text.slice(2) : text;
    const value = this.options.environment?.[toUnicode(/^['"`]/.test(name) ? unquote(name) : name)];
    return typeof value === 'string' ? fromUnicode(value) : undefined;
  }

  /** Tokens as text, with environment variables read and, for the assembler, context labels named. */
  render(tokens: Tokens, forAssembler = false): ByteString {
    let text = '';
    for (const each of tokens) {
      if (each.kind === 'environment') {
        const value = this.environment(each);
        if (value === undefined) this.warn('pp-environment', `\`${each.text}\` is not set, so it is empty`);
        text += value ?? '';
      } else {
        const found = forAssembler && each.kind === 'context-local' && this.contextOf(each.text);
        text += found ? `..@${found[0].number}.${found[1]}` : each.text;
      }
    }
    this.spend(text.length >> 3);
    return text;
  }

  /** The value of tokens whose macros are already expanded. */
  evaluate(tokens: Tokens): bigint | undefined {
    const text = this.render(trim(tokens), true);
    if (/^\d{1,18}$/.test(text)) return BigInt(text);
    this.spend(2 * tokens.length);
    if (this.isQuiet) return undefined;
    if (text !== '') return this.client.evaluate(text, { text, ...this.place }, this.isLenient);
    this.error('expression-expected', 'an expression is missing here');
    return undefined;
  }

  countLine(written: ByteString): void {
    this.spend(written.length >> 3);
    if (++this.addedLines <= LIMITS.addedLines) return;
    this.refuse(`macros, %rep and %include add more than ${grouped(LIMITS.addedLines)} lines, the limit`);
  }

  spend(tokens: number): void {
    this.tokensHandled += tokens;
    if (this.tokensHandled <= LIMITS.tokens) return;
    this.refuse(`macros expand to more than ${grouped(LIMITS.tokens)} tokens in all, the limit`);
  }

  checkLength(tokens: Tokens): void {
    if (tokens.length <= LIMITS.tokensInLine) return;
    this.refuse(`this line expands to more than ${grouped(LIMITS.tokensInLine)} tokens, the limit`);
  }

  refuseNesting(): never {
    this.refuse(`macros are nested more than ${LIMITS.nesting} deep, the limit`);
  }

  /** Blames the outermost line that is being expanded: the innermost is only where the count ran out. */
  refuse(message: string): never {
    this.place = this.frames.find(({ kind }) => kind !== 'file')?.opened ?? this.place;
    this.fatal('limit', message, { hint: RUNAWAY_HINT });
  }

  fatal(code: string, message: ByteString, details?: Details): never {
    this.reported.clear();
    this.isLenient = false;
    this.error(code, message, details);
    throw new PassEnded();
  }

  error(code: string, message: ByteString, details?: Details): void {
    if (!this.isLenient) this.report('error', code, message, details);
  }

  /** `code` is NASM's name for the class of warning, so that `[warning -name]` applies to it. */
  warn(code: string, message: ByteString, details?: Details): void {
    this.report('warning', code, message, details);
  }

  warnOfExtraText(directive: string, extra: Tokens): void {
    const about = this.render(trim(extra));
    if (about !== '') this.warn('pp-trailing', `${directive} ignores the extra text \`${about}\``, { about });
  }

  private report(severity: 'error' | 'warning', code: string, message: ByteString, details?: Details): void {
    if (this.isQuiet) return;
    const { origin, written } = this.place;
    let outermost = origin;
    while (outermost.expansion) outermost = outermost.expansion.calledFrom;
    // A loop would say the same thing again and again.
    const key = `${origin.line} ${outermost.file} ${outermost.line} ${message}`;
    this.tokensHandled += 8;
    if (this.reported.has(key) || (this.reported.size >= MAX_REPORTS && severity === 'warning')) return;
    if (this.reported.size >= 2 * MAX_REPORTS) throw new PassEnded();
    this.reported.add(key);
    const pasted =
      severity === 'error' && code !== 'user' && code !== 'limit' && findPastedCharacter(written);
    if (pasted) return this.client.report({ ...pasted, origin });
    const diagnostic: Diagnostic = { severity, code, message: toUnicode(message), origin };
    if (details?.hint) diagnostic.hint = details.hint;
    const start = details?.about ? written.indexOf(details.about) : -1;
    if (details?.about && start >= 0) {
      diagnostic.column = columnAt(written, start);
      diagnostic.endColumn = columnAt(written, start + details.about.length);
      if (details.replacement !== undefined) diagnostic.replacement = details.replacement;
    } else if (written !== '') {
      diagnostic.column = Math.max(written.search(/[^ \t]/), 0) + 1;
      diagnostic.endColumn = columnAt(written, written.trimEnd().length);
    }
    this.client.report(diagnostic);
  }
}

export function grouped(count: number | bigint): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
