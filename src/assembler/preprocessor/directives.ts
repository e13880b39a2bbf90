import { parseNumber, unquote } from '../syntax/literals';
import { BLOCK_DIRECTIVES, unmatched } from './blocks';
import { CONDITIONAL_DIRECTIVES } from './conditionals';
import { DEFINITION_DIRECTIVES } from './definitions';
import { switchOperand, type Directive } from './directive';
import { expand, expandLeadingName } from './expand';
import { INCLUDE_DIRECTIVES } from './includes';
import { usePackage } from './packages';
import type { Pass } from './pass';
import { SingleLineMacros } from './single-line-macros';
import { STACK_DIRECTIVES } from './stack-frames';
import { trim, withoutSpaces } from './tokens';

const changeContext: Directive = (pass, operands, directive) => {
  const [first, ...extra] = trim(expandLeadingName(pass, operands));
  if (first && first.kind !== 'name') {
    return pass.error('directive-operand', `${directive} takes the name of a context`, { about: first.text });
  }
  pass.warnOfExtraText(directive, extra);
  const name = first?.text;
  const top = pass.contexts.at(-1);
  if (directive === '%push') {
    pass.spend(32);
    pass.contexts.push({ name, number: pass.nextNumber++, macros: new SingleLineMacros() });
  } else if (!top) {
    unmatched(pass, directive, '%push');
  } else if (directive === '%repl') {
    top.name = name;
  } else if (first && first.key !== top.name?.toLowerCase()) {
    const actual = top.name === undefined ? 'has no name' : `is \`${top.name}\``;
    pass.error('wrong-context', `%pop expects the context \`${name}\`, but the open one ${actual}`);
  } else {
    pass.contexts.pop();
  }
};

const sayMessage: Directive = (pass, operands, directive) => {
  const tokens = trim(expand(pass, operands));
  const isString = tokens.length === 1 && tokens[0].kind === 'string';
  const message = (isString ? unquote(tokens[0].text) : pass.render(tokens)) || directive;
  if (directive === '%warning') pass.warn('user', message);
  else if (directive === '%error') pass.error('user', message);
  else pass.fatal('user', message);
};

const pragma: Directive = (pass, operands) => {
  const tokens = trim(expand(pass, operands));
  if (tokens[0]?.kind !== 'name') return undefined;
  if (tokens[0].key !== 'preproc') return `[pragma ${pass.render(tokens, true)}]`;
  const [option, ...value] = trim(tokens.slice(1));
  if (option?.key === 'sane_empty_expansion') pass.dropsEmptyArguments = !switchOperand(pass, value);
  return undefined;
};

/** Changes what `__?FILE?__` and `__?LINE?__` say. Messages and debug information keep to the real file. */
const renumber: Directive = (pass, operands) => {
  const { frame } = pass;
  if (frame.kind !== 'file') return;
  const [, first = '', sign, step = '1', name] =
    /^(\w+)(?:([+-])(\w+))?\s*(.*)/.exec(pass.render(operands)) ?? [];
  const [number, size] = [parseNumber(first), parseNumber(step)];
  if (number === undefined || size === undefined) {
    return pass.error('directive-operand', '%line needs a line number');
  }
  const quoted = operands.find(({ kind }) => kind === 'string');
  frame.renumbering = {
    from: pass.place.origin.line,
    number: Number(number),
    step: Number(sign === '-' ? -size : size),
    name: quoted ? unquote(quoted.text) : name || frame.renumbering?.name,
  };
};

type Clearable = 'define' | 'alias' | 'macro';
const CLEAR_OPTIONS: [RegExp, Clearable[]][] = [
  [/^all$/, ['define', 'alias', 'macro']],
  [/^(def|define|smacro)$/, ['define']],
  [/^(defalias|s?alias)$/, ['alias']],
  [/^alldef(ine)?$/, ['define', 'alias']],
  [/^m?macro$/, ['macro']],
  [/^(nothing|none|ignore|context|ctx|global)$/, []],
];

function clearMacros(pass: Pass, kinds: Clearable[], inContexts: boolean): void {
  for (const table of inContexts ? pass.contexts.map(({ macros }) => macros) : [pass.singleLine]) {
    const macros = table.all();
    pass.spend(macros.length + 1);
    for (const macro of macros) if (kinds.includes(macro.isAlias ? 'alias' : 'define')) table.remove(macro);
  }
  if (inContexts || !kinds.includes('macro')) return;
  for (const macro of pass.multiLine.all()) pass.multiLine.remove(macro);
}

const clear: Directive = (pass, operands) => {
  const words = withoutSpaces(expand(pass, operands));
  if (words.length === 0) return clearMacros(pass, ['define', 'macro'], false);
  let inContexts = false;
  for (const { key, text } of words) {
    const kinds = CLEAR_OPTIONS.find(([pattern]) => pattern.test(key))?.[1];
    if (!kinds) return pass.error('directive-operand', `%clear has no option \`${text}\``, { about: text });
    if (/^(context|ctx|global)$/.test(key)) inContexts = key !== 'global';
    clearMacros(pass, kinds, inContexts);
  }
};

/** Every directive, by its lower-case name. */
export const DIRECTIVES = new Map<string, Directive>(
  Object.entries({
    ...DEFINITION_DIRECTIVES,
    ...BLOCK_DIRECTIVES,
    ...CONDITIONAL_DIRECTIVES,
    ...INCLUDE_DIRECTIVES,
    ...STACK_DIRECTIVES,
    '%push': changeContext,
    '%repl': changeContext,
    '%pop': changeContext,
    '%warning': sayMessage,
    '%error': sayMessage,
    '%fatal': sayMessage,
    '%pragma': pragma,
    '%line': renumber,
    '%clear': clear,
    '%use': usePackage,
    '%aliases': (pass, operands) => void (pass.followsAliases = switchOperand(pass, operands)),
    '%null': () => undefined,
  } satisfies Record<string, Directive>),
);
