import { cNames } from '../c';
import type { Viewpoint } from '../variables/model';
import { frameEnvironment } from './environment';
import { OPERAND_SIZES } from './parse';

const MOST_COMPLETIONS = 500;
const LONGEST_NAME = 200;

export interface Completion {
  name: string;
  kind: 'register' | 'code' | 'data' | 'constant' | 'keyword';
}

/** The names that could go on from the end of `text`, and how many of its characters they replace. */
export function complete(text: string, view: Viewpoint): { replaces: number; completions: Completion[] } {
  const [typed] = /[\p{L}\p{M}\w$#@.?]*$/u.exec(text.slice(-LONGEST_NAME))!;
  const names = new Map<string, Completion['kind']>([
    ...cNames(view).map((name) => [name, 'data'] as const),
    ...[...OPERAND_SIZES.keys()].map((name) => [name, 'keyword'] as const),
    ...[...frameEnvironment(view).all()].reverse(),
  ]);
  const completions = [...names]
    .filter(([name]) => name.toLowerCase().startsWith(typed.toLowerCase()))
    .slice(0, MOST_COMPLETIONS)
    .map(([name, kind]) => ({ name, kind }));
  return { replaces: typed.length, completions };
}
