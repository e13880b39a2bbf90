import type { Assembly, IndexedStatement, SourceIndex } from '../../assembler/api';
import { pathKey } from '../../host/paths';
import { originsOutwards } from '../../objects/origins';
import { SourceText } from './source-text';

interface LineFacts {
  statements: IndexedStatement[];
  scope: string;
}

/** One run of the assembler, with the texts that it read, arranged by file and line. Lines count from 0. */
export class Assembled {
  readonly index: SourceIndex;
  private readonly loaded = new Map<string, SourceText>();
  private lines: Map<string, Map<number, LineFacts>> | undefined;

  constructor(
    readonly root: string,
    readonly assembly: Omit<Assembly, 'files' | 'macroValues'>,
    private readonly readText: (path: string) => string,
  ) {
    this.index = assembly.index ?? { definitions: [], includes: [], inactive: [], statements: [] };
  }

  /** The root and all that it includes. */
  get files(): string[] {
    return [...new Set([this.root, ...this.index.includes.map(({ path }) => path)])];
  }

  get texts(): SourceText[] {
    return this.files.map((file) => this.text(file));
  }

  /** How this assembly spells a path, if it read that file. Windows allows many spellings. */
  fileNamed(path: string): string | undefined {
    return this.files.find((file) => pathKey(file) === pathKey(path));
  }

  text(file: string): SourceText {
    let text = this.loaded.get(file);
    if (!text) this.loaded.set(file, (text = new SourceText(file, this.readText(file))));
    return text;
  }

  /** Those that a line made, itself or through the macros that it called. */
  statementsAt(file: string, line: number): IndexedStatement[] {
    return this.linesOf(file).get(line)?.statements ?? [];
  }

  /** For each line that made a statement, the label that its `.local` names belong to. */
  scopesIn(file: string): Map<number, string> {
    return new Map([...this.linesOf(file)].map(([line, { scope }]) => [line, scope]));
  }

  isInactive(file: string, line: number): boolean {
    return this.index.inactive.some(
      (each) => each.file === file && each.firstLine <= line + 1 && line < each.lastLine,
    );
  }

  private linesOf(file: string): Map<number, LineFacts> {
    this.lines ??= this.arrange();
    return this.lines.get(file) ?? new Map();
  }

  private arrange(): Map<string, Map<number, LineFacts>> {
    const files = new Map<string, Map<number, LineFacts>>();
    let scope = '';
    for (const statement of this.index.statements) {
      const { label, mnemonic, text } = statement;
      if (label !== undefined && mnemonic !== 'equ' && !/^\s*\$?\./.test(text)) scope = label;
      for (const { file, line } of originsOutwards(statement.origin)) {
        let lines = files.get(file);
        if (!lines) files.set(file, (lines = new Map()));
        const facts = lines.get(line - 1);
        if (!facts) lines.set(line - 1, { statements: [statement], scope });
        else if (facts.statements.at(-1) !== statement) facts.statements.push(statement);
      }
    }
    return files;
  }
}
