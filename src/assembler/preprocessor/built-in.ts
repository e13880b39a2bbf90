import type { ByteString } from '../source/text';
import type { Pass } from './pass';
import type { Tokens } from './tokens';

/** The least and the most arguments; `rest` makes the last one greedy. */
export type Takes = [minimum: number, maximum: number, rest?: 'rest'];

/** Writes the lines of one call. They may use `%1` and its like, as any macro's do. */
export type WriteLines = (args: Tokens[], pass: Pass) => ByteString[];

export function addBuiltInMacro(
  pass: Pass,
  name: string,
  takes: Takes,
  write: WriteLines,
  takesLabel = false,
): void {
  pass.multiLine.add({
    name,
    minimum: takes[0],
    maximum: takes[1],
    isGreedy: takes[2] !== undefined,
    isCaseSensitive: false,
    isRecursive: false,
    isListed: false,
    takesLabel,
    defaults: undefined,
    body: (args) => write(args, pass),
    depth: 0,
  });
}

export function removeBuiltInMacro(pass: Pass, name: string): void {
  const macro = pass.multiLine.get(name)?.find(({ body }) => typeof body === 'function');
  if (macro) pass.multiLine.remove(macro);
}

/** The distance from here to the next multiple of the first argument. */
export const PADDING = '(((%1) - (($-$$) % (%1))) % (%1))';
