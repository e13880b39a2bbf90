import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError } from '../debugger/errors';
import { internalError, refused, RequestError } from './errors';

export type Message = DebugProtocol.Response | DebugProtocol.Event;

/** May give a promise that settles when the message has gone. The guest then waits for a slow client. */
export type Send = (message: Message) => void | Promise<unknown>;

/** Numbers and sends what goes to the client. */
export class Connection {
  private sequence = 0;
  private closed = false;
  private latestDelivery?: Promise<void>;

  constructor(private readonly deliver: Send) {}

  /** Settles when all that was sent has gone. Undefined if it has. */
  congestion(): Promise<void> | undefined {
    return this.latestDelivery;
  }

  event(event: string, body?: object): void {
    this.send({ seq: 0, type: 'event', event, ...(body && { body }) });
  }

  respond(request: DebugProtocol.Request, body: unknown): void {
    this.send({ ...responseTo(request), success: true, ...(body !== undefined && { body }) });
  }

  refuse(request: DebugProtocol.Request, cause: unknown): void {
    const { id, message, showUser, code } = asRequestError(cause);
    // The text goes in as a variable, since a client would read braces in a format as placeholders.
    const error: DebugProtocol.Message = /[{}]/.test(message)
      ? { id, format: '{_text}', variables: { _text: message }, showUser }
      : { id, format: message, showUser };
    this.send({ ...responseTo(request), success: false, message: code ?? message, body: { error } });
  }

  close(): void {
    this.closed = true;
  }

  private send(message: Message): void {
    if (this.closed) return;
    const delivery = this.deliver({ ...message, seq: ++this.sequence });
    if (!(delivery instanceof Promise)) return;
    const settle = (): void => {
      if (this.latestDelivery === settled) this.latestDelivery = undefined;
    };
    const settled: Promise<void> = (this.latestDelivery = delivery.then(settle, settle));
  }
}

function responseTo(request: DebugProtocol.Request): Omit<DebugProtocol.Response, 'success'> {
  return { seq: 0, type: 'response', request_seq: request.seq, command: request.command };
}

export function asRequestError(cause: unknown): RequestError {
  if (cause instanceof RequestError) return cause;
  if (cause instanceof DebuggerError) return refused(cause.message);
  return internalError(cause instanceof Error ? cause.message : String(cause));
}
