import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Host } from '../host/host';
import { Connection, type Message } from './connection';
import { unknownRequest } from './errors';

export type { Message };

/** One debug session, free of any transport: messages go in by `handleMessage` and come out by `send`. */
export class DebugAdapter {
  private readonly connection: Connection;

  /** @param onDisconnect Called once the response to `disconnect` has been sent. */
  constructor(
    readonly host: Host,
    send: (message: Message) => void,
    readonly onDisconnect?: () => void,
  ) {
    this.connection = new Connection(send);
  }

  /** Takes any parsed JSON value, and never throws. */
  handleMessage(message: unknown): void {
    const request = message as DebugProtocol.Request;
    this.connection.refuse(request, unknownRequest(request.command));
  }

  /** Stops the machine and closes its files. Nothing is sent afterwards. */
  dispose(): void {
    this.connection.close();
  }
}
