// The language server, as a process for the desktop and as a worker for the browser.
import { bundle } from './bundle.mjs';

await Promise.all([
  bundle({ entry: 'src/cli/language-server.ts', output: 'language-server.js', platform: 'node' }),
  bundle({
    entry: 'src/language/worker.ts',
    output: 'language-worker.js',
    platform: 'browser',
    format: 'iife',
  }),
]);
