import { SemanticTokensBuilder, type SemanticTokens, type SemanticTokensLegend } from 'vscode-languageserver';
import type { Subject } from '../model/analysis';
import type { SymbolKind } from '../model/symbols';

const TYPES: Record<SymbolKind, string> = {
  label: 'function',
  external: 'function',
  data: 'variable',
  constant: 'variable',
  structure: 'struct',
  field: 'property',
  'single-line macro': 'macro',
  'multi-line macro': 'macro',
  parameter: 'parameter',
};

export const LEGEND: SemanticTokensLegend = {
  tokenTypes: [...new Set(Object.values(TYPES))],
  tokenModifiers: ['declaration', 'readonly'],
};

/** Only names: the grammar knows all the rest. */
export function semanticTokens({ analysis, file }: Subject): SemanticTokens {
  const builder = new SemanticTokensBuilder();
  for (const { line, start, end, symbol, isDeclaration } of analysis.symbols.occurrencesIn(file)) {
    const modifiers = Number(isDeclaration) | (Number(symbol.kind === 'constant') << 1);
    builder.push(line, start, end - start, LEGEND.tokenTypes.indexOf(TYPES[symbol.kind]), modifiers);
  }
  return { data: builder.build().data };
}
