/** A request that is refused. Each kind has a code of its own, which never changes. */
export class RequestError extends Error {
  constructor(
    readonly id: number,
    message: string,
    /** Whether the client should put the message in front of the user. */
    readonly showUser = false,
    /** The protocol's own word for it, if it has one. */
    readonly code?: 'notStopped',
  ) {
    super(message);
  }
}

export const unknownRequest = (command: string): RequestError =>
  new RequestError(1001, `CSD Debugger has no request named "${command}".`);

export const badArgument = (name: string, expected: string): RequestError =>
  new RequestError(1002, `The argument "${name}" must be ${expected}.`);

export const notLaunched = (): RequestError => new RequestError(1003, 'No program has been launched.');

export const notStopped = (): RequestError =>
  new RequestError(1004, 'The program is running. Pause it first.', false, 'notStopped');

export const hasEnded = (): RequestError => new RequestError(1009, 'The program has ended.');

export const staleReference = (what: string): RequestError =>
  new RequestError(1005, `There is no such ${what} at this stop.`);

export const launchFailed = (reason: string): RequestError => new RequestError(1006, reason, true);

export const alreadyLaunched = (): RequestError =>
  new RequestError(1007, 'This session has its program already. Use "restart" to run it again.');

export const refused = (reason: string): RequestError => new RequestError(1008, reason);

export const internalError = (reason: string): RequestError =>
  new RequestError(1099, `Internal error in CSD Debugger: ${reason}`);
