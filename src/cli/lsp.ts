import { createConnection } from 'vscode-languageserver/node';
import { startLanguageServer } from '../language/server';
import { host } from './host';

startLanguageServer(createConnection(process.stdin, process.stdout), host);
