import { expect, test } from 'vitest';
import { ourOutcome, readParts } from './support';

// The oracle suite writes this from `nasm -E`.
const recorded = readParts('cases.recorded.txt');

test.each([...readParts('cases.asm')])('%s', (name, source) => {
  expect(ourOutcome(source)).toBe(recorded.get(name));
});
