/** What the extension and its webviews say to each other. */
import type { GatePicture, Screen, SourceLine, TransitionPage, TransitionQuery } from '../../dap/protocol';

export type FromGate = { type: 'ready' } | { type: 'open'; source: SourceLine } | { type: 'copyExample' };

export type ToGate =
  | { type: 'idle' }
  | { type: 'unavailable'; reason: string }
  | { type: 'picture'; picture: GatePicture; running: boolean };

export type FromTransitions =
  | { type: 'query'; query: TransitionQuery }
  | { type: 'open'; source: SourceLine }
  | { type: 'travel'; step: number };

export type ToTransitions =
  /** `reveal`: the present has jumped, and should be brought into view. */
  | { type: 'changed'; reveal: boolean }
  /** One for each query. */
  | { type: 'page'; page?: TransitionPage; state: 'running' | 'stopped' | 'ended' };

export type FromScreen = { type: 'ready' } | { type: 'keys'; scanCodes: number[] };

export interface ToScreen {
  screen?: Screen;
  state: 'running' | 'stopped' | 'ended';
}
