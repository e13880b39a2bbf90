import path from 'node:path';
import { runBundle } from './cached-bundle';

// Editors pass flags of their own to a server, such as --stdio, which need no parsing.
const [command, ...flags] = process.argv.slice(2);
const isServer = ['dap', 'lsp'].includes(command) && !flags.some((flag) => ['-h', '--help'].includes(flag));
runBundle(path.join(__dirname, `csd-${isServer ? command : 'main'}.js`));
