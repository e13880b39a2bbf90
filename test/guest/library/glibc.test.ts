import fs from 'node:fs';
import { expect, test } from 'vitest';
import { recordingOf, runOnCsd } from './run-script';
import { SCRIPTS } from './scripts';

test.each(Object.keys(SCRIPTS))('the library does what glibc did: %s', async (name) => {
  const recorded = fs.readFileSync(recordingOf(name), 'utf8').trimEnd().split('\n');
  expect(await runOnCsd(SCRIPTS[name])).toEqual(recorded);
});
