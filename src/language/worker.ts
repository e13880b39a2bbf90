// The server in the web extension host.
import { BrowserMessageReader, BrowserMessageWriter, createConnection } from 'vscode-languageserver/browser';
import { startLanguageServer } from './server';

const port = self as unknown as Worker;
startLanguageServer(createConnection(new BrowserMessageReader(port), new BrowserMessageWriter(port)));
