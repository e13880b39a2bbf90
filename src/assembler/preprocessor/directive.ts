import type { ByteString } from '../source/text';
import { unquote } from '../syntax/literals';
import { expand } from './expand';
import type { Pass } from './pass';
import { trim, type Tokens } from './tokens';

/**
 * Carries out one directive, and may answer a line for the assembler.
 * @param operands What follows the directive, without leading blanks and with macros not yet expanded.
 * @param name The directive in lower case, with its `%`.
 */
export type Directive = (pass: Pass, operands: Tokens, name: string) => ByteString | void;

export function evaluateOperands(pass: Pass, operands: Tokens): bigint | undefined {
  return pass.evaluate(expand(pass, operands));
}

/** The bytes of the one string that a directive takes. `what` says what it is for. */
export function stringOperand(
  pass: Pass,
  operands: Tokens,
  name: string,
  what: string,
): ByteString | undefined {
  const tokens = trim(expand(pass, operands));
  if (tokens[0]?.kind === 'string') {
    pass.warnOfExtraText(name, tokens.slice(1));
    pass.spend(tokens[0].text.length >> 3);
    return unquote(tokens[0].text);
  }
  const about = pass.render(tokens);
  const bare = about.replace(/^[<'"`]|>$/g, '');
  const fix = /^[\w./\\ -]+$/.test(bare) ? { hint: `Write "${bare}".`, replacement: `"${bare}"` } : {};
  pass.error('directive-operand', `${name} needs ${what} in quotes`, { about, ...fix });
  return undefined;
}

/** `on`, `off`, their synonyms, or an expression. Nothing at all means on. */
export function switchOperand(pass: Pass, operands: Tokens): boolean {
  const tokens = trim(expand(pass, operands));
  if (tokens.length === 0 || ['on', 'yes', 'true'].includes(tokens[0].key)) return true;
  return !['off', 'no', 'false'].includes(tokens[0].key) && pass.evaluate(tokens) !== 0n;
}
