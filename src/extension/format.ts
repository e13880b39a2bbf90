import type { SourceLine } from '../dap/protocol';

export function hex(value: number, digits = 8): string {
  return (value >>> 0).toString(16).toUpperCase().padStart(digits, '0');
}

export function fileAndLine({ path, line }: SourceLine): string {
  const name = path.slice(path.lastIndexOf('/') + 1);
  return line > 0 ? `${name}:${line}` : name;
}
