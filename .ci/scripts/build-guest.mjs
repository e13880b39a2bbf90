// The guest's sources, which users step through and include, and the kernel and the library ready built.
import fs from 'node:fs';
import path from 'node:path';
import { dist } from './bundle.mjs';
import { importTypeScript, root } from './import-typescript.mjs';

const sources = path.join(root, 'src', 'guest');
const target = path.join(dist, 'guest');

const { prebuildKernel } = await importTypeScript('.ci/scripts/prebuild-kernel.ts');
const prebuilt = await prebuildKernel(sources);
fs.rmSync(target, { recursive: true, force: true });
fs.cpSync(sources, target, { recursive: true });
for (const [file, text] of prebuilt) {
  fs.mkdirSync(path.dirname(path.join(target, file)), { recursive: true });
  fs.writeFileSync(path.join(target, file), text);
}
