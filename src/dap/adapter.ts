import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Host } from '../host/host';
import { isRecord } from './arguments';
import { Connection, type Message, type Send } from './connection';
import { unknownRequest } from './errors';
import { BREAKPOINT_REQUESTS } from './requests/breakpoints';
import { EXECUTION_REQUESTS } from './requests/execution';
import { GATE_REQUESTS } from './requests/gate';
import { LIFECYCLE_REQUESTS } from './requests/lifecycle';
import { MEMORY_REQUESTS } from './requests/memory';
import { STACK_REQUESTS } from './requests/stack';
import { VARIABLE_REQUESTS } from './requests/variables';
import { Session, type Handler } from './session';

export type { Message };

/** Milliseconds that `disconnect` waits for the requests before it. */
const PATIENCE = 200;

const HANDLERS = new Map<string, Handler>(
  Object.entries({
    ...LIFECYCLE_REQUESTS,
    ...BREAKPOINT_REQUESTS,
    ...EXECUTION_REQUESTS,
    ...STACK_REQUESTS,
    ...VARIABLE_REQUESTS,
    ...MEMORY_REQUESTS,
    ...GATE_REQUESTS,
  }),
);

/** One debug session, free of any transport: messages go in by `handleMessage` and come out by `send`. */
export class DebugAdapter {
  private readonly connection: Connection;
  private readonly session: Session;
  /** Requests are answered one at a time, in order. So breakpoints that follow a launch wait for its build. */
  private queue: Promise<void> = Promise.resolve();

  /** @param onDisconnect Called once the response to `disconnect` has been sent. */
  constructor(
    host: Host,
    send: Send,
    private readonly onDisconnect?: () => void,
  ) {
    this.connection = new Connection(send);
    this.session = new Session(host, this.connection);
  }

  /** Takes any parsed JSON value, and never throws. */
  handleMessage(message: unknown): void {
    if (!isRecord(message) || message.type === 'response' || message.type === 'event') return;
    const request: DebugProtocol.Request = {
      seq: typeof message.seq === 'number' ? message.seq : 0,
      type: 'request',
      command: typeof message.command === 'string' ? message.command : '',
      arguments: message.arguments ?? {},
    };
    // A build that takes long must not keep the user from leaving.
    if (request.command === 'disconnect') void this.disconnect(request);
    else this.queue = this.queue.then(() => this.answer(request));
  }

  /** Stops the machine and closes its files. Nothing is sent afterwards. */
  dispose(): void {
    this.connection.close();
    void this.session.close();
  }

  private async answer(request: DebugProtocol.Request): Promise<void> {
    try {
      const handler = HANDLERS.get(request.command);
      if (!handler) throw unknownRequest(request.command);
      const body = handler(this.session, request.arguments);
      this.connection.respond(request, body instanceof Promise ? await body : body);
    } catch (error) {
      this.connection.refuse(request, error);
    }
    this.session.runSequels();
  }

  private async disconnect(request: DebugProtocol.Request): Promise<void> {
    await Promise.race([this.queue, new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
    await this.session.close();
    this.connection.respond(request, undefined);
    this.onDisconnect?.();
  }
}
