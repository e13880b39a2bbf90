import type { AssembleOptions, Assembly } from './api';
import { ElfFormat } from './layout/elf-format';
import { flatBinary } from './layout/flat-binary';
import { FlatFormat } from './layout/flat-format';
import { buildObject } from './layout/object';
import { Passes } from './layout/passes';
import { SymbolTable } from './layout/symbols';
import { Problem } from './problem';
import { diagnosticsOf } from './reports/diagnostics';
import { foreignDialect } from './reports/dialects';
import { sourceIndex } from './reports/source-index';
import { SourceFiles } from './source/source-files';

export function assemble(options: AssembleOptions): Assembly {
  const { path, sourceName } = options;
  const files = new SourceFiles(options);
  const symbols = new SymbolTable();
  const format = options.format === 'bin' ? new FlatFormat(symbols) : new ElfFormat();
  const passes = new Passes(options, files, format, symbols);
  passes.run();

  const { preprocessor, isCutShort } = passes;
  const { log, assembled, listing } = passes.pass;
  const products: Pick<Assembly, 'object' | 'binary'> = {};
  try {
    if (!log.hasErrors) products.object = { ...buildObject(path, format, symbols, log), sourceName };
    if (!log.hasErrors && format instanceof FlatFormat) products.binary = flatBinary(format);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    log.error(problem, { origin: { file: path, line: 0 }, text: '', written: '' });
  }
  const source = log.hasErrors ? files.source(path) : undefined;
  const dialect = source && foreignDialect(source, options.format ?? 'elf32');
  return {
    ...(!log.hasErrors && products),
    diagnostics: dialect ? [dialect] : diagnosticsOf(log, symbols, isCutShort),
    listing: listing?.text(),
    files: [...files.paths],
    macroValues: () => preprocessor.macroValues(),
    ...(assembled && { index: sourceIndex(preprocessor.index(), symbols, assembled) }),
  };
}
