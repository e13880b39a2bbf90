import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';

export const cacheFileOf = (bundle: string): string => bundle.replace(/\.js$/, '.cache');

/**
 * Runs a CommonJS bundle from the bytecode that the build saved, since compiling it takes longer than a
 * small program's whole run. Another version of Node rejects that bytecode, and compiles as usual.
 */
export function runBundle(bundle: string): vm.Script {
  const cache = cacheFileOf(bundle);
  const source = `(function (require, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`;
  const script = new vm.Script(source, {
    filename: bundle,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  script.runInThisContext()(createRequire(bundle), path.dirname(bundle));
  return script;
}
