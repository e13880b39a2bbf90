/** Past any of these a source counts as a runaway. docs/preprocessor.md states them. */
export const LIMITS = {
  includeDepth: 200,
  /** Macros inside macros, of either kind, and `%rep` blocks. */
  nesting: 500,
  repeatCount: 1_000_000,
  /** Lines that macros, `%rep` and repeated includes add to a source. */
  addedLines: 1_000_000,
  /** Tokens that all expansions together handle; a long one counts once for every 8 bytes. */
  tokens: 12_000_000,
  tokensInLine: 500_000,
};

/** Ends the pass. Whoever throws it has reported why. */
export class PassEnded extends Error {}
