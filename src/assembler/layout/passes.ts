import type { Diagnostic } from '../../objects/diagnostic';
import type { AssembleOptions } from '../api';
import { LIMITS } from '../limits';
import type { Line, PreprocessorClient } from '../preprocessor/api';
import { Preprocessor } from '../preprocessor/preprocessor';
import { Problem } from '../problem';
import { Listing } from '../reports/listing';
import type { SourceFiles } from '../source/source-files';
import type { ByteString } from '../source/text';
import { evaluateConstant } from '../syntax/constant';
import { parseStatement } from '../syntax/parser';
import type { Statement } from '../syntax/statement';
import type { Format } from './format';
import { Pass } from './pass';
import type { SymbolTable } from './symbols';

const MOST_REFUSALS = 100;
/** After a fatal error, more lines than this are not worth assembling for the sake of their own errors. */
const RUNAWAY_LINES = 50_000;

/** What the preprocessor gave in one pass. */
type Recording = (
  { line: Line; statement: Statement | undefined; fixedSize: number | undefined } | { diagnostic: Diagnostic }
)[];

/**
 * Assembles a source again and again, until no symbol changes after it was used. Every choice of
 * encoding is made as NASM makes it in the same pass, so that both settle on the same sizes.
 */
export class Passes {
  pass!: Pass;
  preprocessor!: Preprocessor;
  private readonly statements = new Map<ByteString, Statement>();
  /** Kept only if the preprocessor asked nothing that a later pass could answer otherwise. */
  private recording: Recording | undefined;

  constructor(
    private readonly options: AssembleOptions,
    private readonly files: SourceFiles,
    private readonly format: Format,
    private readonly symbols: SymbolTable,
  ) {}

  /** Whether a fatal error or a limit kept the pass from reaching the last line. */
  get isCutShort(): boolean {
    return this.isRefused || this.preprocessor.stopped;
  }

  run(): void {
    let work = 0;
    let stalled = 0;
    let fewest = Infinity;
    for (let count = 1; ; count++) {
      const pass = (this.pass = new Pass(this.options, this.files, this.format, this.symbols));
      if (this.options.index) pass.assembled = [];
      if (this.options.listing) pass.listing = new Listing();
      if (this.recording) this.play(this.recording);
      else this.read();

      const { unsettled } = this.symbols;
      if (unsettled.length === 0 || this.isCutShort) return;
      stalled = unsettled.length < fewest ? 0 : stalled + 1;
      fewest = Math.min(fewest, unsettled.length);
      work = stalled > 0 ? work + pass.work : 0;
      if (stalled > LIMITS.stalledPasses || (work > LIMITS.work && stalled >= LIMITS.guaranteedPasses)) {
        const [{ name, origin = pass.line.origin }] = unsettled;
        const hint = 'Look for an equ, times or resb whose value depends on itself.';
        const problem = new Problem('unsettled', `'${name}' still changes after ${count} passes`, undefined, {
          hint,
        });
        return pass.log.error(problem, { origin, text: '', written: '' });
      }
    }
  }

  private get isRefused(): boolean {
    return this.pass.refusals > MOST_REFUSALS;
  }

  private play(recording: Recording): void {
    const { pass } = this;
    for (const entry of recording) {
      if (this.isRefused) return;
      if ('diagnostic' in entry) {
        pass.log.add(entry.diagnostic);
        continue;
      }
      const { line, fixedSize } = entry;
      const statement = (entry.statement ??= this.parse(line.text));
      if (fixedSize !== undefined && pass.isDraft) pass.skip(line, statement, fixedSize);
      else entry.fixedSize = pass.assemble(line, statement);
    }
  }

  private parse(text: ByteString): Statement {
    let statement = this.statements.get(text);
    if (!statement) this.statements.set(text, (statement = parseStatement(text)));
    return statement;
  }

  /** Lines wait until the preprocessor needs what they define, so that a runaway is refused without assembling it. */
  private read(): void {
    const { pass } = this;
    const { listing } = pass;
    const recording: Recording = [];
    let played = 0;
    let isRepeatable = !listing;
    const catchUp = (): void => {
      this.play(recording.slice(played));
      if (!isRepeatable) recording.length = 0;
      played = recording.length;
    };
    const client: PreprocessorClient = {
      evaluate: (text, line, isLenient) => {
        pass.work++;
        const constant = text.includes('__?') ? undefined : evaluateConstant(text);
        if (constant !== undefined) return constant;
        isRepeatable = false;
        catchUp();
        return pass.answer({ ...line, text }, isLenient);
      },
      report: (diagnostic) => recording.push({ diagnostic }),
      bits: () => {
        catchUp();
        return pass.bits;
      },
      list: listing && ((written, origin, depth) => listing.read(written, origin, depth)),
    };
    const preprocessor = (this.preprocessor = new Preprocessor(this.options, this.files, client));
    for (let line; !this.isRefused && (line = preprocessor.next());) {
      recording.push({ line, statement: undefined, fixedSize: undefined });
      if (listing) catchUp();
    }
    if (preprocessor.stopped && recording.length - played > RUNAWAY_LINES) {
      return this.play(recording.slice(played).filter((entry) => 'diagnostic' in entry));
    }
    catchUp();
    if (isRepeatable) this.recording = recording;
  }
}
