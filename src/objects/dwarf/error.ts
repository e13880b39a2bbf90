import { basename } from '../../host/paths';
import type { Diagnostic } from '../diagnostic';

/** Debug information that is damaged, or that uses something we do not know. */
export class DwarfError extends Error {}

export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DwarfError) return undefined;
    throw error;
  }
}

export function unreadableDebugInfo(path: string, reason: string): Diagnostic {
  return {
    severity: 'warning',
    code: 'bad-debug-info',
    message: `some debug information in ${basename(path)} cannot be read: ${reason}`,
    origin: { file: path, line: 0 },
    hint: 'Debugging goes on by symbols where it is missing.',
  };
}
