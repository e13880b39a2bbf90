// Writes dist/: the command, the extension, and the guest's sources.
import fs from 'node:fs';
import path from 'node:path';
import { dist } from './bundle.mjs';
import { root } from './import-typescript.mjs';

fs.rmSync(dist, { recursive: true, force: true });
fs.cpSync(path.join(root, 'src/guest'), path.join(dist, 'guest'), { recursive: true });
