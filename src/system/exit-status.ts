import type { Ending } from './run';

const STEP_LIMIT_STATUS = 124;
/** The program could not be built or run, or the kernel crashed. */
export const FAILURE_STATUS = 125;
const SIGNAL_BASE = 128;

export function exitStatusOf(ending: Ending): number {
  switch (ending.kind) {
    case 'exited':
      return ending.status;
    case 'killed':
      return SIGNAL_BASE + ending.signal;
    case 'poweredOff':
      return ending.code & 0xff;
    case 'halted':
      return 0;
    case 'stepLimit':
      return STEP_LIMIT_STATUS;
    default:
      return FAILURE_STATUS;
  }
}
