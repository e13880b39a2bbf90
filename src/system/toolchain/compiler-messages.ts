import { basename, canonicalPath, dirname, isAbsolute, join } from '../../host/paths';
import type { Diagnostic } from '../../objects/diagnostic';

const MESSAGE = /^(\S.*?):(\d+):(?:(\d+):)? (?:fatal )?(error|warning|note): (.*)$/i;
/** gcc and clang both draw this under the source line. */
const UNDERLINE = /^[\s|]*?~*\^(~*)/;
const LONGEST_QUOTATION = 2000;

/** Turns what gcc or clang printed into diagnostics. A failure always gives at least one error. */
export function compilerDiagnostics(
  stderr: string,
  { compiler, path, failed }: { compiler: string; path: string; failed: boolean },
): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const text of stderr.split(/\r?\n/)) {
    const message = MESSAGE.exec(text);
    if (message) {
      const [, name, line, column, severity, words] = message;
      const file = canonicalPath(name);
      const isReal = !/^[<{]/.test(name);
      diagnostics.push({
        severity: severity.toLowerCase() as Diagnostic['severity'],
        code: 'compiler',
        message: words,
        origin: isReal
          ? { file: isAbsolute(file) ? file : join(dirname(path), file), line: Number(line) }
          : { file: path, line: 0 },
        column: isReal && column ? Number(column) : undefined,
      });
      continue;
    }
    const last = diagnostics.at(-1);
    const underline = UNDERLINE.exec(text);
    if (underline && last?.column) last.endColumn ??= last.column + 1 + underline[1].length;
  }
  if (failed && !diagnostics.some(({ severity }) => severity === 'error')) {
    const said = stderr.trim().slice(0, LONGEST_QUOTATION) || 'it wrote no object and gave no reason';
    const message = `${basename(compiler)} could not compile ${basename(path)}: ${said}`;
    diagnostics.push({ severity: 'error', code: 'compiler', message, origin: { file: path, line: 0 } });
  }
  return diagnostics;
}
