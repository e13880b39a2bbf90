import { StreamMessageReader, StreamMessageWriter, type Message } from 'vscode-languageserver/node';
import { DebugAdapter } from '../dap/adapter';
import { host } from './host';
import { exit } from './output';
import { printError } from './report';

// One debug session on the standard streams. DAP frames its messages exactly as LSP does.
const reader = new StreamMessageReader(process.stdin);
const writer = new StreamMessageWriter(process.stdout);
let written: Promise<void> = Promise.resolve();
const end = (): void => {
  adapter.dispose();
  void written.then(() => exit(0));
};
const adapter = new DebugAdapter(
  host,
  (message) => (written = writer.write(message as unknown as Message).catch(() => exit(0))),
  end,
);
reader.onError((error) => {
  printError(`a message could not be read: ${error.message}`);
  // After a bad header, the reader would leave the requests behind it unread until more bytes came.
  setImmediate(() => process.stdin.emit('data', Buffer.alloc(0)));
});
reader.onClose(end);
reader.listen((message) => adapter.handleMessage(message));
