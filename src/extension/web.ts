import * as vscode from 'vscode';
import {
  BrowserMessageReader,
  BrowserMessageWriter,
  LanguageClient,
  type MessageTransports,
} from 'vscode-languageclient/browser';
import { toBase64 } from '../host/byte-strings';
import { activateOn } from './activate';
import { editorFiles } from './files/editor-files';
import { Locations } from './files/locations';

export { deactivate } from './activate';

/** The decoder's WebAssembly is shipped once. A browser bundle expects its bytes in this global. */
const DECODER = { file: 'iced_x86_bg.wasm', global: 'csdDecoder' };

export function activate(context: vscode.ExtensionContext): void {
  const locations = new Locations();
  const files = editorFiles(locations);
  const read = async (name: string): Promise<Uint8Array<ArrayBuffer>> =>
    new Uint8Array(
      await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, 'dist', name)),
    );

  async function startServer(): Promise<MessageTransports> {
    const [decoder, script] = await Promise.all([read(DECODER.file), read('language-worker.js')]);
    const bytes = `Uint8Array.from(atob('${toBase64(decoder)}'), (character) => character.charCodeAt(0))`;
    const blob = new Blob([`self.${DECODER.global} = ${bytes};\n`, script], { type: 'text/javascript' });
    // The client would not know it for a worker: the extension host wraps that class.
    const worker = new Worker(URL.createObjectURL(blob));
    return { reader: new BrowserMessageReader(worker), writer: new BrowserMessageWriter(worker) };
  }

  activateOn(context, {
    locations,
    async createHost() {
      if (!(DECODER.global in globalThis)) Reflect.set(globalThis, DECODER.global, await read(DECODER.file));
      return { files, guestRoot: locations.guestRoot, now: () => Date.now(), breathe };
    },
    createLanguageClient: (id, name, options) => new LanguageClient(id, name, startServer, options),
  });
}

/** A message comes back at once, where a browser holds a timer back for 4 ms. */
function breathe(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
