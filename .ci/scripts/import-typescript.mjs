import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Loads one of the project's TypeScript modules, given its path from the project's root. */
export async function importTypeScript(file) {
  // Inside the project, so that the packages left out of the bundle are found.
  const outfile = path.join(root, 'node_modules/.cache', `${path.basename(file)}-${process.pid}.cjs`);
  await build({
    entryPoints: [path.resolve(root, file)],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
    sourcemap: 'inline',
    logLevel: 'error',
  });
  try {
    process.setSourceMapsEnabled(true);
    return createRequire(import.meta.url)(outfile);
  } finally {
    fs.rmSync(outfile);
  }
}
