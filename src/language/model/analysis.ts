import type { Diagnostic } from '../../objects/diagnostic';
import { Assembled } from './assembled';
import { Flow } from './flow';
import { SymbolTable } from './symbol-table';

/** All that is known of one program. Each part is worked out when it is first asked for. */
export class Analysis extends Assembled {
  private table: SymbolTable | undefined;
  private steps: Flow | undefined;

  get symbols(): SymbolTable {
    return (this.table ??= new SymbolTable(this));
  }

  get flow(): Flow {
    return (this.steps ??= new Flow(this.index.statements));
  }

  /** Only a flat binary, such as a boot sector, has an origin. */
  get isFlat(): boolean {
    return this.index.statements.some(({ text }) => /^\s*\[?\s*org\b/i.test(text));
  }

  /** Set if the source is for another assembler, or for 64-bit mode. */
  get dialectNote(): Diagnostic | undefined {
    return this.assembly.diagnostics.find(({ code }) => code === 'foreign-dialect');
  }
}

/** A file, in the program that gives it its meaning. */
export interface Subject {
  analysis: Analysis;
  file: string;
  /** Programs name it in an `%include`, but none gets that far: it is read by itself, out of its context. */
  isSkipped?: boolean;
}
