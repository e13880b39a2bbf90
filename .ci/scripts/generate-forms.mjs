// Writes the assembler's table of instruction forms, so that it need not load iced-x86 to assemble.
import fs from 'node:fs';
import { instructionForms } from './instruction-forms.mjs';

const table = new URL('../../src/assembler/instructions/forms.generated.json', import.meta.url);
fs.writeFileSync(table, `${JSON.stringify(instructionForms(), undefined, 2)}\n`);
