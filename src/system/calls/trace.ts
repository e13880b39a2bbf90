import type { System } from '../system';
import type { Call, DecodedCall } from './model';

const EXIT = 1;

/** One line of `--trace-json`. Its fields are public: add to them, and never change them. */
export interface TraceRecord {
  pid: number;
  /** The step at which the call entered the gate. */
  step: number;
  number: number;
  name?: string;
  /** Such as `write(1, "Hi\n", 3)`. */
  text: string;
  arguments: { name: string; register: string; value: number; text: string }[];
  /** EAX, signed. Absent for a call that never returned. */
  result?: number;
  /** Such as `EFAULT`. */
  error?: string;
  hint?: string;
}

export interface TracedCall {
  record: TraceRecord;
  /** As strace would have it. */
  line: string;
}

function traced({ pid, step }: Pick<Call, 'pid' | 'step'>, call: DecodedCall): TracedCall {
  const { number, name, text, result } = call;
  const error = result?.error;
  const record: TraceRecord = {
    pid,
    step,
    number,
    name,
    text,
    arguments: call.arguments.map(({ name, register, value, text }) => ({ name, register, value, text })),
    result: result?.value,
    error: error?.name,
    hint: error?.hint,
  };
  const description = error?.description === undefined ? '' : ` (${error.description})`;
  const outcome = result ? result.text + description : '?';
  return { record, line: `${text} = ${outcome}` };
}

/**
 * Reports each call as it returns, and `exit` as it begins. The function that it gives reports the calls
 * that never returned; call it when the run has ended.
 */
export function traceCalls({ calls, guest }: System, report: (call: TracedCall) => void): () => void {
  const unfinished = new Map<number, TracedCall>();
  calls.listen({
    entered(call) {
      const begun = traced(call, calls.decode(call));
      if (call.number === EXIT && guest.kind === 'csd') report(begun);
      else unfinished.set(call.pid, begun);
      return false;
    },
    returned(call, result) {
      unfinished.delete(call.pid);
      report(traced(call, calls.decode(call, result)));
      return false;
    },
  });
  return () => unfinished.forEach((call) => report(call));
}
