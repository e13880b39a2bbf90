// Writes the .vsix, from a fresh build in a temporary folder.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { root } from './import-typescript.mjs';

const MAX_BYTES = 3_000_000;
const PARTS = ['extension', 'guest', 'language'];
const COPIED = ['.vscodeignore', 'LICENSE', 'media', 'syntaxes'];
const DEVELOPMENT_FIELDS = ['bin', 'scripts', 'devDependencies'];
const RELATIVE_LINK = /(!?)\[([^\]]*)\]\((?!\w+:|#)([^)]+)\)/g;

/** vsce points relative links at the repository. While there is none, images are embedded and links become text. */
function selfContained(markdown) {
  return markdown.replace(RELATIVE_LINK, (_, isImage, text, file) =>
    isImage ? `![${text}](data:image/png;base64,${fs.readFileSync(path.join(root, file), 'base64')})` : text,
  );
}

const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
const name = `${manifest.name}-${manifest.version}.vsix`;
const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'csd-package-'));
try {
  execFileSync(process.execPath, [path.join(root, '.ci/scripts/build.mjs'), ...PARTS], {
    env: { ...process.env, CSD_DIST: path.join(stage, 'dist'), CSD_SOURCE_MAPS: '' },
    stdio: 'inherit',
  });
  for (const file of COPIED) fs.cpSync(path.join(root, file), path.join(stage, file), { recursive: true });
  for (const field of DEVELOPMENT_FIELDS) delete manifest[field];
  fs.writeFileSync(path.join(stage, 'package.json'), JSON.stringify(manifest, undefined, 2));
  const readme = fs.readFileSync(path.join(root, 'README.md'), 'utf8');
  fs.writeFileSync(path.join(stage, 'README.md'), manifest.repository ? readme : selfContained(readme));

  const packagePath = path.join(stage, name);
  await createVSIX({
    cwd: stage,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: Boolean(manifest.repository),
  });
  const { size } = fs.statSync(packagePath);
  if (size > MAX_BYTES) throw new Error(`${name} takes ${size} bytes, and may take ${MAX_BYTES}`);
  fs.copyFileSync(packagePath, path.join(root, name));
  console.log(`Wrote ${name} (${(size / 1e6).toFixed(2)} MB)`);
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
