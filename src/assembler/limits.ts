import { Problem } from './problem';

const MB = 1024 * 1024;

/** docs/nasm.md states these. The preprocessor has its own. */
export const LIMITS = {
  /** In all sections together, and in a flat binary with its gaps. */
  outputBytes: 64 * MB,
  /** In one section that holds no bytes, such as `.bss`. */
  reservedBytes: 4096 * MB - 1,
  /** Repetitions, by `times` and `dup`, of something that must be assembled anew each time. */
  repetitions: 250_000,
  sections: 30_000,
  expressionDepth: 200,
  expressionTerms: 2000,
  /** Passes in a row that settle no more symbols than an earlier one. */
  stalledPasses: 100,
  /** Lines assembled in such passes together; a long source still gets `guaranteedPasses` of them. */
  work: 1_500_000,
  guaranteedPasses: 3,
  diagnostics: 200,
};

export function refusal(excess: string, hint?: string): Problem {
  return new Problem('limit', `${excess}, the limit`, undefined, { hint });
}

export function tooManySections(): Problem {
  return refusal(`there are more than ${LIMITS.sections / 1000},000 sections`);
}
