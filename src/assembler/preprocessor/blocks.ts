import type { ByteString } from '../source/text';
import { parseNumber } from '../syntax/literals';
import { listArguments, withoutEmptyEnd } from './calls';
import { evaluateOperands, type Directive } from './directive';
import { expand, expandLeadingName } from './expand';
import { LIMITS } from './limits';
import type { Arity, MultiLineMacro } from './multi-line-macros';
import { grouped, type Pass } from './pass';
import type { SourceLine } from './source-lines';
import { isOperator, skipSpaces, type Tokens } from './tokens';

const MACRO_OPENERS = ['%macro', '%imacro', '%rmacro', '%irmacro'];
const MACRO_CLOSERS = ['%endmacro', '%endm'];

/** Takes the lines up to the directive that closes the current one, which is the last of them. */
function takeBlock(pass: Pass, openers: string[], closers: string[]): SourceLine[] {
  const { frame } = pass;
  const { lines, position: start } = frame;
  let depth = 1;
  while (depth > 0 && frame.position < lines.length) {
    const line = lines[frame.position++];
    if (frame.isListed) pass.client.list?.(line.written, frame.placeOf(line).origin, pass.listingDepth);
    if (frame.kind === 'file') pass.recorder?.lineRead(line, true);
    if (openers.includes(line.directive)) depth++;
    else if (closers.includes(line.directive)) depth--;
  }
  pass.spend(frame.position - start);
  if (depth > 0) pass.fatal('unclosed-block', `this ${openers[0]} has no ${closers[0]}`);
  return lines.slice(start, frame.position);
}

interface Heading {
  name: ByteString;
  arity: Arity | undefined;
  /** What follows the arity. */
  rest: Tokens;
}

/** Reads `name 1-3+`, as after `%macro`, `%unmacro` and `%ifmacro`. */
export function readHeading(pass: Pass, operands: Tokens, directive: string): Heading | undefined {
  const [name, ...others] = expandLeadingName(pass, operands);
  if (name?.kind !== 'name') {
    pass.error('directive-operand', `${directive} needs the name of a macro`, { about: name?.text });
    return undefined;
  }
  const tokens = expand(pass, others);
  let at = skipSpaces(tokens, 0);
  const takeCount = (): number | undefined => {
    const count = tokens[at]?.kind === 'number' ? parseNumber(tokens[at++].text) : undefined;
    return count === undefined || count >= 2 ** 31 ? undefined : Number(count);
  };
  const take = (operator: string): boolean => isOperator(tokens[at], operator) && ++at > 0;
  const minimum = takeCount();
  if (minimum === undefined) return { name: name.text, arity: undefined, rest: tokens.slice(at) };
  let maximum = take('-') ? (take('*') ? Infinity : takeCount()) : minimum;
  if (maximum === undefined || maximum < minimum) {
    pass.error('directive-operand', `after \`${minimum}-\` comes a count that is no smaller, or \`*\``);
    maximum = minimum;
  }
  return { name: name.text, arity: { minimum, maximum, isGreedy: take('+') }, rest: tokens.slice(at) };
}

function requireArity(pass: Pass, { name, arity }: Heading, directive: string): Arity {
  if (arity) return arity;
  const hint = `If it takes none, write \`${directive} ${name} 0\`.`;
  pass.error('directive-operand', `${directive} needs the number of parameters after the name`, { hint });
  return { minimum: 0, maximum: Infinity, isGreedy: false };
}

const defineMacro: Directive = (pass, operands, directive) => {
  const heading = readHeading(pass, operands, directive);
  const body = takeBlock(pass, MACRO_OPENERS, MACRO_CLOSERS);
  const closer = body.pop();
  if (!heading || !closer) return;
  const { name, rest } = heading;
  const arity = requireArity(pass, heading, directive);
  const isListed = rest[0]?.key !== '.nolist';
  let defaults = listArguments(pass, rest, isListed ? 0 : 1);
  if (pass.dropsEmptyArguments) defaults = withoutEmptyEnd(defaults) ?? defaults;
  if (defaults.starts.length > arity.maximum - arity.minimum && !arity.isGreedy) {
    pass.warn('pp-macro-defaults', `\`${name}\` has more default values than optional parameters`, {
      about: name,
    });
  }
  const old = pass.multiLine.overlapping(name, arity);
  if (old) pass.warn('pp-macro-redef-multi', `the macro \`${name}\` is defined again`, { about: name });
  const macro: MultiLineMacro = {
    name,
    ...arity,
    isCaseSensitive: !directive.startsWith('%i'),
    isRecursive: directive.endsWith('rmacro'),
    isListed,
    takesLabel: body.some(
      (line) => line.written.includes('00') && line.tokens.some(({ text }) => text === '%00'),
    ),
    defaults,
    body,
    depth: 0,
  };
  pass.spend(pass.multiLine.get(name.toLowerCase())?.length ?? 0);
  pass.multiLine.add(macro);
  pass.recorder?.multiLineMacro(macro, body, pass.place, closer.number);
};

const removeMacro: Directive = (pass, operands, directive) => {
  const heading = readHeading(pass, operands, directive);
  if (!heading) return;
  const { name } = heading;
  const { minimum, maximum, isGreedy } = requireArity(pass, heading, directive);
  const isCaseSensitive = directive === '%unmacro';
  for (const macro of pass.multiLine.get(name.toLowerCase()) ?? []) {
    if (macro.isCaseSensitive !== isCaseSensitive || (isCaseSensitive && macro.name !== name)) continue;
    if (macro.minimum !== minimum || macro.maximum !== maximum || macro.isGreedy !== isGreedy) continue;
    if (macro.depth === 0) pass.multiLine.remove(macro);
    else pass.error('macro-in-use', `\`${name}\` cannot be removed while it is being expanded`);
  }
};

const repeat: Directive = (pass, operands) => {
  const isListed = operands[0]?.key !== '.nolist';
  const count = evaluateOperands(pass, isListed ? operands : operands.slice(1)) ?? 0n;
  const body = takeBlock(pass, ['%rep'], ['%endrep']).slice(0, -1);
  if (count > LIMITS.repeatCount) {
    pass.fatal('limit', `%rep ${grouped(count)} is more than ${grouped(LIMITS.repeatCount)}, the limit`);
  }
  if (count < 0) pass.warn('pp-rep-negative', `the count is ${count}, so nothing is repeated`);
  if (count <= 0 || body.length === 0) return;
  const frame = pass.open('repeat', body);
  frame.repeats = Number(count) - 1;
  frame.isListed &&= isListed;
};

const exitBlock: Directive = (pass, _, directive) => {
  const kind = directive === '%exitrep' ? 'repeat' : 'macro';
  const at = pass.frames.findLastIndex((frame) => frame.kind === kind || frame.kind === 'file');
  if (pass.frames[at].kind !== kind) return unmatched(pass, directive, kind === 'macro' ? '%macro' : '%rep');
  // A macro that says %exitrep still runs to its own end.
  for (const frame of pass.frames.slice(at, kind === 'macro' ? undefined : at + 1)) frame.isAbandoned = true;
};

const rotate: Directive = (pass, operands) => {
  const count = evaluateOperands(pass, operands);
  const { call } = pass.frame;
  if (!call) return unmatched(pass, '%rotate', '%macro');
  const { length } = call.args;
  if (length === 0) return pass.error('macro-parameter', 'this call has no arguments to rotate');
  call.rotation = (call.rotation + Number((count ?? 0n) % BigInt(length)) + length) % length;
};

export function unmatched(pass: Pass, directive: string, opener: string): void {
  pass.error('unmatched-directive', `this ${directive} belongs to no ${opener}`);
}

export const BLOCK_DIRECTIVES: Record<string, Directive> = {
  ...Object.fromEntries(MACRO_OPENERS.map((name) => [name, defineMacro])),
  '%endmacro': (pass, _, name) => unmatched(pass, name, '%macro'),
  '%endm': (pass, _, name) => unmatched(pass, name, '%macro'),
  '%unmacro': removeMacro,
  '%unimacro': removeMacro,
  '%exitmacro': exitBlock,
  '%rotate': rotate,
  '%rep': repeat,
  '%endrep': (pass, _, name) => unmatched(pass, name, '%rep'),
  '%exitrep': exitBlock,
};
