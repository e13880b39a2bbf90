import type { Analysis } from '../model/analysis';
import { divisionWithoutEdx } from './division';
import { missingExit } from './ending';
import type { Finding } from './finding';
import { valueForPointer } from './pointers';
import {
  decimalInterrupt,
  hashDirective,
  masmPointer,
  missingGlobal,
  operandSize,
  sectionSpace,
} from './spelling';

const OF_SPELLING = [hashDirective, sectionSpace, masmPointer, operandSize, decimalInterrupt, missingGlobal];
/** These follow the program's paths, which a line with an error would break. */
const OF_FLOW = [divisionWithoutEdx, valueForPointer, missingExit];

export function lint(analysis: Analysis): Finding[] {
  const lints = analysis.assembly.object ? [...OF_SPELLING, ...OF_FLOW] : OF_SPELLING;
  return lints.flatMap((check) => check(analysis));
}
