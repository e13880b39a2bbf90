import fs from 'node:fs';
import { expect, test } from 'vitest';
import { evaluateC } from '../../../src/debugger/c';
import { EXPRESSIONS, EXPRESSIONS_RECORDING } from './expressions';
import {
  compare,
  describeRun,
  KEPT_BUILDS,
  keptObjects,
  leavesOf,
  lineOf,
  RECORDED_EVERY,
  recordingOf,
  splitAnswers,
  stoppedAt,
  viewsOf,
} from './sample';

const recorded = (path: string) => splitAnswers(fs.readFileSync(path, 'utf8'));

test.each(Object.keys(KEPT_BUILDS))(
  'frames, lines, types, values and breakpoints are what GDB said: %s',
  async (build) => {
    const ours = await describeRun(keptObjects(build), RECORDED_EVERY);
    const { differences, values, declined } = compare(ours, recorded(recordingOf(build)));
    expect(differences).toEqual([]);
    expect(declined).toBeLessThanOrEqual(values / 50);
  },
);

test('expressions have the values that GDB gave them', async () => {
  const [view] = viewsOf(await stoppedAt(keptObjects('gcc'), lineOf('the end')));
  // Registers alone are left to NASM's spelling.
  const valueOf = (text: string) => evaluateC(text, view) ?? evaluateC(`(unsigned)${text}`, view)!;
  const ours = EXPRESSIONS.map((text) => `${text} = ${leavesOf(valueOf(text)).join(' ')}`);
  const [theirs] = recorded(EXPRESSIONS_RECORDING);
  const rounded = (line: string) =>
    line.replace(/(?<= )-?\d+\.\d+(?!.* = )/g, (number) => `${Math.fround(+number)}`);
  expect(ours.map(rounded)).toEqual(theirs.map(rounded));
});
