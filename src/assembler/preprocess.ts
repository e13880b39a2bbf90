import type { SourceOrigin } from '../objects/model';
import { outermostOrigin } from '../objects/origins';
import type { AssembleOptions, Preprocessed } from './api';
import { ElfFormat } from './layout/elf-format';
import { Pass } from './layout/pass';
import { SymbolTable } from './layout/symbols';
import { Preprocessor } from './preprocessor/preprocessor';
import { diagnosticsOf } from './reports/diagnostics';
import { SourceFiles } from './source/source-files';
import { fromUnicode, toBytes } from './source/text';

/** NASM's `-E`. Nothing is assembled, so `%if` knows no label and no `equ`. */
export function preprocess(options: AssembleOptions): Preprocessed {
  const files = new SourceFiles(options);
  const symbols = new SymbolTable();
  const pass = new Pass(options, files, new ElfFormat(), symbols);
  const { log } = pass;
  const preprocessor = new Preprocessor({ ...options, preprocessOnly: true }, files, {
    evaluate: (text, line, isLenient) => pass.answer({ ...line, text }, isLenient),
    report: (diagnostic) => log.add(diagnostic),
    bits: () => (options.format === 'bin' ? 16 : 32),
  });
  const lines: string[] = [];
  let expected: SourceOrigin | undefined;
  for (let next; (next = preprocessor.next());) {
    const { file, line } = outermostOrigin(next.origin);
    if (file !== expected?.file || line !== expected.line)
      lines.push(`%line ${line - 1}+1 ${fromUnicode(file)}\n`);
    lines.push(`${next.text}\n`);
    expected = { file, line: line + 1 };
  }
  return {
    text: log.hasErrors ? undefined : toBytes(lines.join('')),
    diagnostics: diagnosticsOf(log, symbols, preprocessor.stopped),
    files: [...files.paths],
  };
}
