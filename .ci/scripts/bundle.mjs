import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { root } from './import-typescript.mjs';

/** Packaging builds into a folder of its own, so that nothing stale is shipped. */
export const dist = process.env.CSD_DIST ?? path.join(root, 'dist');

/** Every file that has gone into a bundle, by its path from the project's root. */
export const bundledFiles = new Set();

const DECODER = 'iced_x86_bg.wasm';
const decoderSource = createRequire(import.meta.url).resolve(`iced-x86/${DECODER}`);

function replaceOrFail(text, pattern, replacement) {
  const replaced = text.replace(pattern, replacement);
  if (replaced === text) throw new Error(`iced-x86 has changed: ${pattern} matches nothing`);
  return replaced;
}

/** iced-x86 reads its WebAssembly with `fs`. Node bundles find it beside them; see web.ts for the browser. */
function icedPlugin(platform) {
  return {
    name: 'iced-x86',
    setup(plugin) {
      plugin.onLoad({ filter: /iced_x86\.js$/ }, ({ path: file }) => {
        let contents = replaceOrFail(fs.readFileSync(file, 'utf8'), /^const .* = require\(`util`\);$/m, '');
        // This table is half of the file's text, and making it slows every start.
        contents = replaceOrFail(
          contents,
          /^module\.exports\.Code = (Object\.freeze\(.*\));$/m,
          "let codes; Object.defineProperty(module.exports, 'Code', { enumerable: true, get: () => (codes ??= $1) });",
        );
        fs.mkdirSync(dist, { recursive: true });
        fs.copyFileSync(decoderSource, path.join(dist, DECODER));
        if (platform === 'browser') {
          contents = replaceOrFail(
            contents,
            /^const path = require\('path'\).*\r?\nconst bytes = .*$/m,
            'const bytes = globalThis.csdDecoder;',
          );
        }
        return { contents, resolveDir: path.dirname(file) };
      });
    },
  };
}

/** Bundles `entry` (a path from the project's root) into dist/`output`. Other options go to esbuild. */
export async function bundle({ entry, output, platform, ...options }) {
  const result = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile: path.join(dist, output),
    bundle: true,
    platform,
    format: 'cjs',
    target: 'es2022',
    minify: !process.env.CSD_SOURCE_MAPS,
    sourcemap: Boolean(process.env.CSD_SOURCE_MAPS),
    metafile: true,
    plugins: [icedPlugin(platform)],
    logLevel: 'warning',
    ...options,
  });
  for (const file of Object.keys(result.metafile.inputs)) bundledFiles.add(file);
  return result;
}
