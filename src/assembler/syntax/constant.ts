import { Problem } from '../problem';
import type { ByteString } from '../source/text';
import { Evaluator } from '../values/evaluator';
import { DEFAULT_FLOAT_MODE } from '../values/floats';
import { isScalar } from '../values/value';
import { parseExpression } from './parser';

/** The value of an expression that names no symbol; undefined for any other text. */
export function evaluateConstant(text: ByteString): bigint | undefined {
  const unknown = (): never => {
    throw new Problem('undefined-symbol', 'there are no symbols here');
  };
  const ignore = (): void => undefined;
  const scope = { floatMode: DEFAULT_FLOAT_MODE, valueOf: unknown, here: unknown, sectionStart: unknown };
  try {
    const value = new Evaluator({ ...scope, error: ignore, warn: ignore }).evaluate(parseExpression(text));
    return isScalar(value) ? value.number : undefined;
  } catch (problem) {
    if (problem instanceof Problem) return undefined;
    throw problem;
  }
}
