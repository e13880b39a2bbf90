// Rewrites every generated file, by running each generate-*.mjs beside this one.
import fs from 'node:fs';

const generators = fs
  .readdirSync(new URL('.', import.meta.url))
  .filter((name) => /^generate-.*\.mjs$/.test(name));
for (const name of generators.sort()) await import(`./${name}`);
