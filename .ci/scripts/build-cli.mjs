// Writes the `csd` command: a small launcher, the bundles that it runs, and their bytecode.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import './build-guest.mjs';
import { bundle, dist } from './bundle.mjs';
import { root } from './import-typescript.mjs';

const HELLO = path.join(root, 'examples/hello/hello.asm');

/** Runs a bundle through its usual work, so that it can start from bytecode. Its input ends at `lastOutput`. */
async function saveBytecode(name, args, input = '', lastOutput = '') {
  const script = ['.ci/scripts/run-typescript.mjs', '.ci/scripts/save-bytecode.ts', path.join(dist, name)];
  const child = spawn(process.execPath, [...script, ...args], {
    cwd: root,
    stdio: ['pipe', 'pipe', 'inherit'],
    timeout: 120_000,
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text).includes(lastOutput) && child.stdin.destroy());
  child.stdin.write(input);
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`${name} could not run ${HELLO}:\n${output}`);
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

const launch = dapRequests({
  initialize: { adapterID: 'csd' },
  launch: { program: HELLO, stopOnEntry: true },
  configurationDone: {},
});
await Promise.all([
  saveBytecode('csd-main.js', ['run', HELLO]),
  saveBytecode('csd-dap.js', [], launch, '"stopped"'),
]);
