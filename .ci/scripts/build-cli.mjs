// Writes the `csd` command: a small launcher, the bundles that it runs, and their bytecode.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import './build-guest.mjs';
import { bundle, dist } from './bundle.mjs';
import { root } from './import-typescript.mjs';

const HELLO = path.join(root, 'examples/hello/hello.asm');

/** Runs a bundle once, with its usual work, so that it can start from bytecode. */
function saveBytecode(name, args, input = '') {
  const script = ['.ci/scripts/run-typescript.mjs', '.ci/scripts/save-bytecode.ts', path.join(dist, name)];
  execFileSync(process.execPath, [...script, ...args], {
    cwd: root,
    input,
    stdio: ['pipe', 'ignore', 'inherit'],
  });
}

function dapRequests(requests) {
  return Object.entries(requests)
    .map(([command, args], index) =>
      JSON.stringify({ seq: index + 1, type: 'request', command, arguments: args }),
    )
    .map((json) => `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`)
    .join('');
}

await Promise.all([
  bundle({
    entry: 'src/cli/launcher.ts',
    output: 'csd.js',
    platform: 'node',
    banner: { js: '#!/usr/bin/env node' },
  }),
  ...['main', 'dap', 'lsp'].map((name) =>
    // A script that `vm` compiled has no `import()`.
    bundle({
      entry: `src/cli/${name}.ts`,
      output: `csd-${name}.js`,
      platform: 'node',
      supported: { 'dynamic-import': false },
    }),
  ),
]);
fs.chmodSync(path.join(dist, 'csd.js'), 0o755);

saveBytecode('csd-main.js', ['run', HELLO]);
saveBytecode(
  'csd-dap.js',
  [],
  dapRequests({
    initialize: { adapterID: 'csd' },
    launch: { program: HELLO, stopOnEntry: true },
    configurationDone: {},
  }),
);
