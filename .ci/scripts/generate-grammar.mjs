// Writes the TextMate grammars from the assembler's tables.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { importTypeScript, root } from './import-typescript.mjs';

const { nasmGrammar, markdownGrammar } = await importTypeScript('src/language/grammar.ts');
for (const [name, grammar] of Object.entries({ nasm: nasmGrammar(), markdown: markdownGrammar() })) {
  const filepath = path.join(root, 'syntaxes', `${name}.tmLanguage.json`);
  const text = JSON.stringify(grammar, undefined, 2);
  fs.writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}
