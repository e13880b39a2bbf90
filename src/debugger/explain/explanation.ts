import type { SourceOrigin } from '../../objects/model';

/** Why something went wrong, in plain words. */
export interface Cause {
  cause: string;
  fix?: string;
  /** The line to look at, where that is not the present instruction's. */
  origin?: SourceOrigin;
  /** It needs no other cause beside it. */
  isWhole?: boolean;
}

export interface Explanation extends Omit<Cause, 'isWhole'> {
  /** Such as `#PF`. */
  id: string;
  /** Such as `Page fault (#PF)`. */
  title: string;
  /** What CSD will end the process with, such as `SIGSEGV`. */
  signal?: string;
}

export function explanationText({ title, cause, fix }: Explanation): string {
  return [`${title}: ${cause}`, ...(fix === undefined ? [] : [`Likely fix: ${fix}`])].join('\n');
}

export const EXIT_FIX = 'End the program with the exit call: `mov eax, 1`, `xor ebx, ebx`, `int 80h`.';
