import type { SymbolTable } from '../layout/symbols';
import type { Problem } from '../problem';
import type { Entry } from './log';

export function advise(entry: Entry, symbols: SymbolTable): Problem {
  return symbols && entry.problem;
}
