import type { Diagnostic } from '../diagnostic';
import type { Executable } from '../model';

export function addDwarfLines(executable: Executable): Diagnostic[] {
  return executable.lines.slice(0, 0).map(() => ({ severity: 'note', code: '', message: '' }));
}
