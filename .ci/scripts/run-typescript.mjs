// Runs one TypeScript program: node run-typescript.mjs FILE [ARGUMENTS]
import path from 'node:path';
import { importTypeScript } from './import-typescript.mjs';

const [program] = process.argv.splice(2, 1);
await importTypeScript(path.resolve(program));
