// Writes dist/, by running each build-*.mjs beside this one, or those named: node build.mjs [cli ...]
import fs from 'node:fs';
import { bundledFiles, dist } from './bundle.mjs';
import { writeNotices } from './notices.mjs';

const wanted = process.argv.slice(2);
const parts = fs
  .readdirSync(new URL('.', import.meta.url))
  .flatMap((name) => /^build-(.*)\.mjs$/.exec(name)?.[1] ?? [])
  .filter((part) => wanted.length === 0 || wanted.includes(part));

fs.mkdirSync(dist, { recursive: true });
await Promise.all(parts.map((part) => import(`./build-${part}.mjs`)));
writeNotices(bundledFiles, dist);
