// Runs the command once, and saves the bytecode of all that it ran: save-bytecode.ts BUNDLE ARGUMENTS...
import fs from 'node:fs';
import { cacheFileOf, runBundle } from '../../src/cli/cached-bundle';

const [bundle] = process.argv.splice(2, 1);
fs.rmSync(cacheFileOf(bundle), { force: true });
const script = runBundle(bundle);
process.on('exit', () => fs.writeFileSync(cacheFileOf(bundle), script.createCachedData()));
