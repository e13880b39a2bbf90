import type { Explanation } from '../explain/explanation';

export type BreakpointReason = 'breakpoint' | `${'function' | 'instruction' | 'data'} breakpoint`;

/** Why the machine stands where it does. */
export interface StopCause {
  reason: 'entry' | 'step' | 'pause' | 'goto' | 'restart' | 'exception' | BreakpointReason;
  /** One line, such as `write(1, "Hi\n", 3)`. */
  description?: string;
  breakpointIds?: number[];
  /** How many macros deep the stop is shown. By default, one that only begins here has not been entered. */
  depth?: number;
  /** Set for an `exception`. */
  explanation?: Explanation;
  /** Whether the next step delivers a fault. */
  atFault?: boolean;
}

/** One cause for all that met at one step. The deepest line is shown, since its frames include the others. */
export function mergeCauses(causes: readonly StopCause[]): StopCause {
  const main = causes.find(({ reason }) => reason === 'exception') ?? causes[0];
  const breakpointIds = [...new Set(causes.flatMap((cause) => cause.breakpointIds ?? []))];
  const depths = causes.flatMap((cause) => cause.depth ?? []);
  return {
    ...main,
    breakpointIds: breakpointIds.length > 0 ? breakpointIds : undefined,
    depth: depths.length > 0 ? Math.max(...depths) : undefined,
  };
}
