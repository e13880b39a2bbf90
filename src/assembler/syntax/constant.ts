import { Problem } from '../problem';
import type { ByteString } from '../source/text';
import { Evaluator } from '../values/evaluator';
import { DEFAULT_FLOAT_MODE } from '../values/floats';
import { isScalar } from '../values/value';
import { parseExpression } from './parser';

function unknown(): never {
  throw new Problem('undefined-symbol', 'there are no symbols here');
}

const ignore = (): void => undefined;
const EMPTY_SCOPE = {
  floatMode: DEFAULT_FLOAT_MODE,
  valueOf: unknown,
  here: unknown,
  sectionStart: unknown,
  error: ignore,
  warn: ignore,
};

/** The value of an expression that names no symbol; undefined for any other text. */
export function evaluateConstant(text: ByteString): bigint | undefined {
  try {
    const value = new Evaluator(EMPTY_SCOPE).evaluate(parseExpression(text));
    return isScalar(value) ? value.number : undefined;
  } catch (problem) {
    if (problem instanceof Problem) return undefined;
    throw problem;
  }
}
