import { define } from './definitions';
import { evaluateOperands, type Directive } from './directive';
import { expand } from './expand';
import type { Pass } from './pass';
import { isOperator, numberTokens, splitAtCommas, token, tokenize, withoutSpaces } from './tokens';

const MODELS = new Map<string, Omit<Pass['stack'], 'localOffset'>>([
  ['flat', { slot: 4, base: 'ebp', argumentOffset: 8 }],
  ['flat64', { slot: 8, base: 'rbp', argumentOffset: 16 }],
  ['large', { slot: 2, base: 'bp', argumentOffset: 4 }],
  ['small', { slot: 2, base: 'bp', argumentOffset: 6 }],
]);
const SIZES = new Map(
  Object.entries({ byte: 1, word: 2, dword: 4, qword: 8, tword: 10, oword: 16, yword: 32 }),
);

const chooseModel: Directive = (pass, [name]) => {
  const model = MODELS.get(name?.key);
  if (model) pass.stack = { ...model, localOffset: 0 };
  else
    pass.error('directive-operand', '%stacksize takes flat, flat64, large or small', { about: name?.text });
};

/** `%arg` names the slots above the frame pointer, and `%local` those below it. */
const nameSlots: Directive = (pass, operands, directive) => {
  const { stack } = pass;
  const localsBefore = stack.localOffset;
  for (const [name, colon, type] of splitAtCommas(withoutSpaces(operands))) {
    const size = type && SIZES.get(expand(pass, [type])[0]?.key);
    if (name?.kind !== 'name' || !isOperator(colon, ':') || !size) {
      return pass.error('directive-operand', `${directive} takes a list such as \`count:dword, flag:byte\``);
    }
    const room = Math.ceil(size / stack.slot) * stack.slot;
    const offset = directive === '%arg' ? `+${stack.argumentOffset}` : `-${stack.localOffset + room}`;
    stack[directive === '%arg' ? 'argumentOffset' : 'localOffset'] += room;
    define(pass, name, tokenize(`(${stack.base}${offset})`));
  }
  if (directive === '%arg') return;
  const total = evaluateOperands(pass, tokenize(`%$localsize+${stack.localOffset - localsBefore}`));
  if (total !== undefined) define(pass, token('context-local', '%$localsize'), numberTokens(total));
};

export const STACK_DIRECTIVES: Record<string, Directive> = {
  '%stacksize': chooseModel,
  '%arg': nameSlots,
  '%local': nameSlots,
};
