import type { DebugProtocol } from '@vscode/debugprotocol';
import { URI } from 'vscode-uri';
import { basename, canonicalPath } from '../host/paths';
import { fields, flag, optional, text } from './arguments';

const readOptions = fields({
  linesStartAt1: optional(flag),
  columnsStartAt1: optional(flag),
  pathFormat: optional(text),
  supportsInvalidatedEvent: optional(flag),
  supportsMemoryEvent: optional(flag),
});

/** A client may spell any path as a `file:` URI. */
export function plainPath(path: string): string {
  return path.startsWith('file:') ? URI.parse(path).fsPath : path;
}

/** How the client counts lines and spells paths, and what it can be told. */
export class Client {
  readonly firstColumn: number;
  readonly takesInvalidation: boolean;
  readonly takesMemoryEvents: boolean;
  private readonly lineShift: number;
  private readonly usesUris: boolean;

  /** @param initializeArguments Those of the `initialize` request. */
  constructor(initializeArguments: unknown = {}) {
    const options = readOptions(initializeArguments, '');
    this.firstColumn = options.columnsStartAt1 === false ? 0 : 1;
    this.lineShift = options.linesStartAt1 === false ? 1 : 0;
    this.usesUris = options.pathFormat === 'uri';
    this.takesInvalidation = options.supportsInvalidatedEvent ?? false;
    this.takesMemoryEvents = options.supportsMemoryEvent ?? false;
  }

  ourLine(line: number): number {
    return line + this.lineShift;
  }

  line(line: number): number {
    return line - this.lineShift;
  }

  ourPath(path: string): string {
    return canonicalPath(plainPath(path));
  }

  source(path: string): DebugProtocol.Source {
    const native = /^([A-Z]:|\/\/)/.test(path) ? path.replaceAll('/', '\\') : path;
    return { name: basename(path), path: this.usesUris ? URI.file(path).toString() : native };
  }
}
