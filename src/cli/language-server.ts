// The server as the desktop extension starts it: its arguments name the transport.
import { createConnection } from 'vscode-languageserver/node';
import { startLanguageServer } from '../language/server';
import { host } from './host';

startLanguageServer(createConnection(), host);
