// Bundles one TypeScript program and runs it: node run-typescript.mjs FILE [ARGUMENTS]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));
const [program, ...programArguments] = process.argv.slice(2);
// Inside the project, so that the packages left out of the bundle are found.
const outfile = path.join(root, 'node_modules/.cache', `program-${process.pid}.cjs`);

await build({
  entryPoints: [program],
  outfile,
  bundle: true,
  platform: 'node',
  packages: 'external',
  sourcemap: 'inline',
  logLevel: 'error',
});
const { status } = spawnSync(process.execPath, ['--enable-source-maps', outfile, ...programArguments], {
  stdio: 'inherit',
});
fs.rmSync(outfile);
process.exit(status ?? 1);
