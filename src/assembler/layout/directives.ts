import { nearMiss } from '../../objects/near-miss';
import { CPU_LEVELS } from '../instructions/forms';
import { Problem, type Span } from '../problem';
import { parseNumber } from '../syntax/literals';
import { parseExpression } from '../syntax/parser';
import type { Directive } from '../syntax/statement';
import { toField } from '../values/field';
import { DEFAULT_FLOAT_MODE } from '../values/floats';
import { checkAlignment } from './elf-format';
import type { Pass } from './pass';
import type { Linkage, SymbolAttributes } from './symbols';

type Handler = (pass: Pass, directive: Directive) => void;

const CPU_ALIASES = new Map(
  Object.entries({
    '586': 'pentium pentiummmx',
    '686': 'p6 ppro pentiumpro p2 pentiumii',
    p3: 'katmai',
    p4: 'willamette',
    any: 'x64 x86-64 ia64 ia-64 itanium itanic merced nehalem westmere sandybridge ivybridge all default',
  }).flatMap(([level, names]) => names.split(' ').map((name) => [name, level] as const)),
);
const DECLARATION = /^\$?([A-Za-z_.?@\x80-\xff][\w.?@$#~\x80-\xff]*)(?:\s+([^:]*))?(?::(.*))?$/;

function argumentSpan({ argument, argumentStart }: Directive): Span {
  return { start: argumentStart, end: argumentStart + argument.length };
}

function badArgument(directive: Directive, wanted: string, hint?: string): Problem {
  return new Problem('bad-directive', `${directive.mnemonic} takes ${wanted}`, argumentSpan(directive), {
    hint,
  });
}

const section: Handler = (pass, directive) => {
  const [, name, attributes] = /^(\S*)\s*(.*)/s.exec(directive.argument) ?? [];
  if (!name) throw badArgument(directive, 'a name, such as .text');
  pass.output.enter(pass.format.openSection(name, attributes, pass));
};

const absolute: Handler = (pass, directive) => {
  const value = pass.known(
    parseExpression(pass.line.text.slice(0, argumentSpan(directive).end), directive.argumentStart),
  );
  const { base, number } = toField(value, pass.output.section, argumentSpan(directive));
  pass.output.enterAbsolute(base, number);
};

const bits: Handler = (pass, directive) => {
  const size = parseInt(directive.argument, 10);
  if (size === 64) throw new Problem('64-bit', '64-bit code is not supported', argumentSpan(directive));
  if (size !== 16 && size !== 32) throw badArgument(directive, '16 or 32');
  if (size === 32 && pass.cpu < CPU_LEVELS.indexOf('386'))
    throw new Problem('cpu-level', '32-bit code needs cpu 386 or later');
  pass.bits = size;
};

const cpu: Handler = (pass, directive) => {
  for (const name of directive.argument.toLowerCase().split(/[\s,]+/)) {
    const level = CPU_LEVELS.indexOf(CPU_ALIASES.get(name) ?? name);
    if (level >= 0) pass.cpu = level;
    else if (!/^[-+*]*((no)?(e|late)?vex)?$/.test(name))
      throw badArgument(directive, `one of ${CPU_LEVELS.join(', ')}`);
  }
};

const float: Handler = (pass, directive) => {
  const option = directive.argument.toLowerCase();
  const rounding = (['near', 'up', 'down', 'zero'] as const).find((name) => name === option);
  if (rounding) pass.floatMode = { ...pass.floatMode, rounding };
  else if (option === 'daz' || option === 'nodaz')
    pass.floatMode = { ...pass.floatMode, flushes: option === 'daz' };
  else if (option === 'default') pass.floatMode = DEFAULT_FLOAT_MODE;
  else throw badArgument(directive, 'near, up, down, zero, daz, nodaz or default');
};

const setDefault: Handler = (pass, directive) => {
  const option = /^(rel|abs|bnd|nobnd)\b/.exec(directive.argument.toLowerCase())?.[1];
  if (!option) throw badArgument(directive, 'rel, abs, bnd or nobnd');
  if (option.endsWith('bnd')) pass.prefersBnd = option === 'bnd';
};

const list: Handler = (pass, directive) => {
  if (!/^[-+]/.test(directive.argument)) throw badArgument(directive, '+ or -');
  pass.listing?.setEnabled(directive.argument[0] === '+');
};

/** Only those that rename symbols change the output. The first of each kind wins. */
const pragma: Handler = (pass, { argument }) => {
  const [, scope, affix, text] =
    /^(?:output|elf|elf32)\s+([gl]?)(prefix|suffix|postfix)\b\s*(.*)/i.exec(argument) ?? [];
  if (!affix) return;
  const affixes = pass.symbols.affixes[scope.toLowerCase() === 'l' ? 'local' : 'global'];
  affixes[affix.toLowerCase() === 'prefix' ? 0 : 1] ??= text;
};

/** Reads the words after the colon in `global table:data hidden (table.end - table)`. */
function readAttributes(pass: Pass, text: string, attributes: SymbolAttributes): void {
  let rest = text.trim();
  for (let match; (match = /^([a-z]+)(\s+|$)/i.exec(rest)); rest = rest.slice(match[0].length)) {
    const word = match[1].toLowerCase();
    if (word === 'function' || word === 'object') attributes.type = word;
    else if (word === 'data') attributes.type = 'object';
    else if (word === 'internal' || word === 'hidden' || word === 'protected') attributes.visibility = word;
    else if (word === 'weak' || word === 'strong') attributes.isWeak = word === 'weak';
    else if (word !== 'notype' && word !== 'default') break;
  }
  if (rest) attributes.size = pass.count(pass.expressionIn(rest), "a symbol's size");
}

function declaration(linkage: Linkage): Handler {
  return (pass, directive) => {
    const [, name, size, afterColon = ''] = DECLARATION.exec(directive.argument) ?? [];
    const isCommon = linkage === 'common';
    if (!name || (size && !isCommon))
      throw badArgument(directive, 'a name', 'Put commas between several names.');
    const { symbols } = pass;
    const symbol = symbols.get(name);
    symbols.declare(symbol, linkage, argumentSpan(directive));
    let special = afterColon.trim();
    if (isCommon) {
      const bytes = parseNumber(size?.trim() ?? '');
      if (bytes === undefined) throw badArgument(directive, 'a name and a size, as in common buffer 64');
      const [alignment] = special.split(/\s/);
      symbol.attributes = {
        size: Number(bytes),
        alignment: alignment ? checkAlignment(parseNumber(alignment)) : 0,
      };
      special = special.slice(alignment.length);
    }
    if (isCommon || symbol.isExternal) symbols.define(symbol, symbol, 0n, pass.line.origin);
    if (special) readAttributes(pass, special, (symbol.attributes ??= {}));
  };
}

const HANDLERS = new Map<string, Handler>([
  ...Object.entries({
    section,
    segment: section,
    absolute,
    bits,
    cpu,
    float,
    default: setDefault,
    list,
    pragma,
  }),
  ...(['global', 'static', 'extern', 'required', 'common'] as const).map(
    (name) => [name, declaration(name)] as const,
  ),
  ['warning', (pass, { argument }) => pass.log.configure(argument)],
  [
    'sectalign',
    (pass, { argument }) =>
      pass.format.alignSection(pass.output.section, checkAlignment(pass.constant(argument))),
  ],
  ['debug', () => undefined],
]);

export function runDirective(pass: Pass, directive: Directive): void {
  const { mnemonic, argument } = directive;
  const handler = HANDLERS.get(mnemonic);
  if (handler) return handler(pass, directive);
  if (pass.format.directive(mnemonic, argument, pass)) return;
  const near = nearMiss(mnemonic, HANDLERS.keys());
  const advice = near ? { hint: `Did you mean ${near}?`, replacement: near } : {};
  throw new Problem(
    'unknown-directive',
    `[${mnemonic}] is not a directive of this output format`,
    directive,
    advice,
  );
}
