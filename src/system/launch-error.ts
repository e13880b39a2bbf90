import { HostError, type Host } from '../host/host';
import type { Diagnostic } from '../objects/diagnostic';

/** Ends a launch. The diagnostics say why. */
export class LaunchError extends Error {
  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics[0]?.message);
  }
}

export function launchError(code: string, message: string, hint?: string): LaunchError {
  return new LaunchError([{ severity: 'error', code, message, hint }]);
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EISDIR: 'is a folder, not a file',
  EACCES: 'may not be read',
  EPERM: 'may not be read',
};

function unreadable(role: string, path: string, error: unknown): unknown {
  if (!(error instanceof HostError)) return error;
  return launchError(
    'unreadable-file',
    `The ${role} ${path} ${REASONS[error.code] ?? `cannot be read: ${error.message}`}.`,
  );
}

/** @param role What the file is for, such as `kernel`. */
export async function readRequired(host: Host, role: string, path: string): Promise<Uint8Array> {
  try {
    return await host.files.readFile(path);
  } catch (error) {
    throw unreadable(role, path, error);
  }
}

export async function requireFolder(host: Host, role: string, path: string): Promise<void> {
  try {
    if ((await host.files.stat(path)).kind === 'folder') return;
  } catch (error) {
    throw unreadable(role, path, error);
  }
  throw launchError('not-a-folder', `The ${role} ${path} is not a folder.`);
}
