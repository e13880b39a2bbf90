import { closest, distance } from 'fastest-levenshtein';
import type { SourceFiles } from '../source/source-files';
import { fromUnicode, toUnicode, type ByteString } from '../source/text';
import { evaluateConstant } from '../syntax/constant';
import type { Line, PreprocessorClient, PreprocessorIndex, PreprocessorOptions } from './api';
import { startCall } from './calls';
import { CONDITIONAL_DIRECTIVES } from './conditionals';
import { DIRECTIVES } from './directives';
import { expand } from './expand';
import { FUNCTIONS } from './functions';
import { openFile } from './includes';
import type { Frame } from './input';
import { PassEnded } from './limits';
import { substituteParameters } from './parameters';
import { Pass } from './pass';
import { addPredefinedMacros } from './predefined';
import type { SourceLine } from './source-lines';
import { addStandardMacros } from './standard-macros';
import { isOperator, skipSpaces, stringToken, token, type Token, type Tokens } from './tokens';

/** What the C preprocessor leaves behind: `# 12 "file.c"`. */
const LINE_MARKER = /^#\s*\d+(\s+"|\s*$)/;

/** One pass over a source. Make a new one for each pass, on the same `SourceFiles`. */
export class Preprocessor {
  /** Set once `%fatal`, a missing file or a limit has ended the pass early. */
  stopped = false;
  private readonly pass: Pass;
  private hasStarted = false;

  constructor(options: PreprocessorOptions, files: SourceFiles, client: PreprocessorClient) {
    this.pass = new Pass(options, files, client);
  }

  next(): Line | undefined {
    const { pass } = this;
    try {
      if (!this.hasStarted) this.start();
      while (pass.frames.length > 0) {
        const { frame } = pass;
        if (frame.isAbandoned || frame.position === frame.lines.length) {
          this.finish(frame);
          continue;
        }
        const text = this.read(frame, frame.lines[frame.position++]);
        if (text) return { text, written: pass.place.written, origin: pass.place.origin };
      }
    } catch (error) {
      if (!(error instanceof PassEnded)) throw error;
      this.stopped = true;
      pass.frames.length = 0;
    }
    return undefined;
  }

  /** The single-line macros that stand for a number at the end of the source. */
  macroValues(): Map<string, bigint> {
    const { pass } = this;
    const values = new Map<string, bigint>();
    pass.isQuiet = true;
    try {
      for (const { name, isStandard, parameters } of pass.singleLine.all()) {
        if (isStandard || parameters.length > 0) continue;
        const text = pass.render(expand(pass, [token('name', name)]));
        const value = evaluateConstant(text);
        if (value !== undefined) values.set(toUnicode(name), value);
      }
    } catch (error) {
      if (!(error instanceof PassEnded)) throw error;
    }
    return values;
  }

  index(): PreprocessorIndex {
    const index = this.pass.recorder?.finish() ?? { definitions: [], includes: [], inactive: [] };
    const values = this.macroValues();
    for (const definition of index.definitions) {
      const value = definition.kind === 'single-line macro' ? values.get(definition.name) : undefined;
      if (value !== undefined) definition.value = value;
    }
    return index;
  }

  private start(): void {
    const { pass } = this;
    const { path, defines = [], preIncludes = [] } = pass.options;
    this.hasStarted = true;
    addPredefinedMacros(pass);
    addStandardMacros(pass);
    openFile(pass, path);
    pass.openBuiltIn('file', [
      ...defines.map((definition) => `%define ${fromUnicode(definition).replace('=', ' ')}`),
      ...preIncludes.map((name) => `%include ${stringToken(fromUnicode(name)).text}`),
    ]);
  }

  private finish(frame: Frame): void {
    const { pass } = this;
    const { conditionals } = frame;
    if (frame.isAbandoned) {
      conditionals.length = Math.min(conditionals.length, frame.conditionalsAtStart);
    } else if (frame.repeats > 0) {
      frame.repeats--;
      frame.position = 0;
      return;
    }
    if (frame.kind === 'macro' && frame.call) frame.call.macro.depth--;
    if (frame.kind === 'file' && conditionals.length > 0) {
      pass.place = conditionals[conditionals.length - 1].opened;
      pass.fatal('unclosed-block', 'this %if has no %endif');
    }
    pass.frames.pop();
  }

  /** What the assembler gets of one line, if anything. */
  private read(frame: Frame, line: SourceLine): ByteString | void {
    const { pass } = this;
    const { written } = line;
    if (frame.isAdded) pass.countLine(written);
    if (frame.isListed) pass.client.list?.(written, frame.placeOf(line).origin, pass.listingDepth);
    if (frame.isSkipping) return this.skip(frame, line);
    if (frame.kind === 'file') pass.recorder?.lineRead(line, true);

    const plainLength = pass.names.plainLength(written);
    if (plainLength === 0) return undefined;
    pass.place = frame.placeOf(line);
    if (written[0] === '#' && LINE_MARKER.test(written)) {
      return DIRECTIVES.get('%line')?.(pass, line.tokens.slice(skipSpaces(line.tokens, 1)), '%line');
    }
    if (plainLength > 0) return written.slice(0, plainLength);

    const tokens = substituteParameters(pass, line.tokens);
    const at = skipSpaces(tokens, 0);
    const directive = tokens[at]?.kind === 'directive' && DIRECTIVES.get(tokens[at].key);
    if (directive) {
      const { key } = tokens[at];
      const operands = tokens.slice(skipSpaces(tokens, at + 1));
      pass.spend(operands.length);
      if (!(key in FUNCTIONS && isOperator(operands[0], '('))) return directive(pass, operands, key);
    }
    const expanded = expand(pass, tokens);
    return startCall(pass, expanded) ?? this.emit(line, expanded);
  }

  private skip(frame: Frame, line: SourceLine): void {
    const { pass } = this;
    const { directive } = line;
    const isConditional = directive !== '' && directive in CONDITIONAL_DIRECTIVES;
    // The %else or %endif of a conditional that is itself in force is not a skipped line.
    const isInForce = isConditional && !directive.startsWith('%if') && !frame.conditionals.at(-1)?.isSkipped;
    if (frame.kind === 'file') pass.recorder?.lineRead(line, isInForce);
    if (!isConditional) return;
    pass.place = frame.placeOf(line);
    const { tokens } = line;
    CONDITIONAL_DIRECTIVES[directive](
      pass,
      tokens.slice(skipSpaces(tokens, skipSpaces(tokens, 0) + 1)),
      directive,
    );
  }

  private emit(line: SourceLine, tokens: Tokens): ByteString | void {
    const first = tokens[skipSpaces(tokens, 0)];
    if (!first) return undefined;
    if (first.kind === 'directive') return this.reportUnknown(first);
    const isUntouched =
      tokens === line.tokens && !tokens.some(({ text }) => text.length > 1 && text[0] === '%');
    return isUntouched ? withoutComment(line) : this.pass.render(tokens, true);
  }

  private reportUnknown({ key, text }: Token): void {
    const { pass } = this;
    if (DIRECTIVES.has(key)) {
      return pass.error('unknown-directive', `a single-line macro cannot expand to the directive ${text}`);
    }
    const near = key === '%elseif' ? '%elif' : closest(key, [...DIRECTIVES.keys()]);
    const fix = distance(key, near) <= 2 ? { hint: `Did you mean ${near}?`, replacement: near } : {};
    pass.error('unknown-directive', `\`${text}\` is not a preprocessor directive`, { about: text, ...fix });
  }
}

/** Keeps the line's own spacing, so that columns in it stay true. */
function withoutComment({ written, tokens }: SourceLine): ByteString {
  let end = 0;
  for (const { kind, text } of tokens) if (kind !== 'space') end = written.indexOf(text, end) + text.length;
  return written.slice(0, end);
}
