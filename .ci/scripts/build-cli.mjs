// Writes the `csd` command.
import fs from 'node:fs';
import path from 'node:path';
import { bundle, dist } from './bundle.mjs';

await bundle({
  entry: 'src/cli/main.ts',
  output: 'csd.js',
  platform: 'node',
  banner: { js: '#!/usr/bin/env node' },
});
fs.chmodSync(path.join(dist, 'csd.js'), 0o755);
