import { expect, test } from 'vitest';
import table from '../../src/assembler/instructions/forms.generated.json';
import { mustRun } from '../support/tools';

test('the table of forms is what its script derives from iced-x86', () => {
  const script =
    "import('./.ci/scripts/instruction-forms.mjs').then((m) => console.log(JSON.stringify(m.instructionForms())))";
  expect(table).toEqual(JSON.parse(String(mustRun(process.execPath, ['-e', script]))));
});
