// Writes calls.inc, calls.h and the table in docs/calls.md from the catalogue of calls.
import fs from 'node:fs';
import path from 'node:path';
import { format } from 'prettier';
import { importTypeScript, root } from './import-typescript.mjs';

const { callsHeader, callsInclude, callsTable } = await importTypeScript('src/calls/generated-text.ts');
fs.writeFileSync(path.join(root, 'src/guest/include/calls.inc'), callsInclude());
fs.writeFileSync(path.join(root, 'src/guest/include/csd/calls.h'), callsHeader());

const page = path.join(root, 'docs/calls.md');
const text = fs
  .readFileSync(page, 'utf8')
  .replace(
    /(<!-- calls -->)[^]*(<!-- \/calls -->)/,
    (_, start, end) => `${start}\n\n${callsTable()}\n\n${end}`,
  );
fs.writeFileSync(page, await format(text, { parser: 'markdown' }));
