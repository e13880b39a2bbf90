// Writes the `csd` command: a small launcher, the bundle that it runs, and that bundle's bytecode.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import './build-guest.mjs';
import { bundle, dist } from './bundle.mjs';
import { root } from './import-typescript.mjs';

await bundle({
  entry: 'src/cli/launcher.ts',
  output: 'csd.js',
  platform: 'node',
  banner: { js: '#!/usr/bin/env node' },
});
fs.chmodSync(path.join(dist, 'csd.js'), 0o755);

// A script that `vm` compiled has no `import()`.
await bundle({
  entry: 'src/cli/main.ts',
  output: 'csd-main.js',
  platform: 'node',
  supported: { 'dynamic-import': false },
});

const saveBytecode = ['.ci/scripts/run-typescript.mjs', '.ci/scripts/save-bytecode.ts'];
execFileSync(
  process.execPath,
  [...saveBytecode, path.join(dist, 'csd-main.js'), 'run', 'examples/hello/hello.asm'],
  {
    cwd: root,
    stdio: ['ignore', 'ignore', 'inherit'],
  },
);
