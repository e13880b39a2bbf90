// Runs each test/bench/*.bench.ts, or those named: npm run bench -- [assembler ...]
import fs from 'node:fs';
import path from 'node:path';
import { importTypeScript, root } from './import-typescript.mjs';

const wanted = process.argv.slice(2);
const known = fs
  .readdirSync(path.join(root, 'test/bench'))
  .flatMap((name) => /^(.*)\.bench\.ts$/.exec(name)?.[1] ?? []);
const unknown = wanted.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(' or ')}. There are: ${known.join(', ')}.`);
  process.exit(2);
}

for (const name of wanted.length > 0 ? wanted : known) {
  console.log(`\n## ${name}\n`);
  const { run } = await importTypeScript(`test/bench/${name}.bench.ts`);
  await run();
}
