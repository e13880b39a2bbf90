import type { Diagnostic } from '../../objects/diagnostic';
import type { AssembleOptions } from '../api';
import { LIMITS } from '../limits';
import type { Line, PreprocessorClient } from '../preprocessor/api';
import { Preprocessor } from '../preprocessor/preprocessor';
import { Problem } from '../problem';
import { Listing } from '../reports/listing';
import type { SourceFiles } from '../source/source-files';
import type { ByteString } from '../source/text';
import { parseStatement } from '../syntax/parser';
import type { Statement } from '../syntax/statement';
import type { Format } from './format';
import { Pass } from './pass';
import type { SymbolTable } from './symbols';

/** What the preprocessor gave in one pass. */
type Recording = ({ line: Line; statement: Statement } | { diagnostic: Diagnostic })[];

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
    return this.pass.isRefused || this.preprocessor.stopped;
  }

  run(): void {
    let work = 0;
    let stalled = 0;
    let fewest = Infinity;
    for (let count = 1; ; count++) {
      const pass = (this.pass = new Pass(this.options, this.files, this.format, this.symbols));
      if (this.options.index) pass.assembled = [];
      if (this.options.listing) pass.listing = new Listing();
      if (this.recording) this.replay(this.recording);
      else this.read();

      const { unsettled } = this.symbols;
      if (unsettled.length === 0 || this.isCutShort) return;
      stalled = unsettled.length < fewest ? 0 : stalled + 1;
      fewest = Math.min(fewest, unsettled.length);
      work += pass.work;
      if (stalled > LIMITS.stalledPasses || (work > LIMITS.work && count >= LIMITS.guaranteedPasses)) {
        const [{ name, origin = pass.line.origin }] = unsettled;
        const hint = 'Look for an equ, times or resb whose value depends on itself.';
        const problem = new Problem('unsettled', `'${name}' still changes after ${count} passes`, undefined, {
          hint,
        });
        return pass.log.error(problem, { origin, text: '', written: '' });
      }
    }
  }

  private replay(recording: Recording): void {
    const { pass } = this;
    for (const entry of recording) {
      if ('diagnostic' in entry) pass.log.add(entry.diagnostic);
      else pass.assemble(entry.line, entry.statement);
      if (pass.isRefused) return;
    }
  }

  private read(): void {
    const { pass, statements } = this;
    const { listing, log } = pass;
    const recording: Recording = [];
    let isRepeatable = !listing;
    const client: PreprocessorClient = {
      evaluate: (text, line) => {
        const before = pass.lookups + log.count;
        const value = pass.answer({ ...line, text });
        pass.work++;
        isRepeatable &&= before === pass.lookups + log.count;
        return value;
      },
      report: (diagnostic) => {
        log.add(diagnostic);
        recording.push({ diagnostic });
      },
      bits: () => pass.bits,
      list: listing && ((written, origin, depth) => listing.read(written, origin, depth)),
    };
    const preprocessor = (this.preprocessor = new Preprocessor(this.options, this.files, client));
    for (let line; !pass.isRefused && (line = preprocessor.next());) {
      let statement = statements.get(line.text);
      if (!statement) statements.set(line.text, (statement = parseStatement(line.text)));
      if (isRepeatable) recording.push({ line, statement });
      pass.assemble(line, statement);
    }
    if (isRepeatable) this.recording = recording;
  }
}
