import type { ErrorName } from '../../calls/errors';
import { HostError, type Eventually } from '../../host/host';

/**
 * Like an async function, with `yield* answer(…)` for `await`; but it ends at once where every answer
 * comes at once, so on a disk the machine never has to stop for it.
 */
export type Work<T> = Generator<Promise<unknown>, T, unknown>;

export function* answer<T>(value: Eventually<T>): Work<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

export function perform<T>(work: Work<T>, step = work.next()): Eventually<T> {
  if (step.done) return step.value;
  return step.value.then(
    (value) => perform(work, work.next(value)),
    (error: unknown) => perform(work, work.throw(error)),
  );
}

/** Ends a request with an error for the guest. */
export function fail(code: ErrorName): never {
  throw new HostError(code, code);
}
