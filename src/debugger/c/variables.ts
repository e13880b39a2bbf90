/** C values as rows of the Variables view. */
import { DwarfError } from '../../objects/dwarf/error';
import type { Entry } from '../../objects/dwarf/entries';
import { DebuggerError } from '../errors';
import type { Variable } from '../variables/model';
import { membersOf, type Evaluator } from './evaluate';
import { parseC } from './parse';
import { excuse, textOf } from './text';
import { plain, sizeOf, typeName } from './types';
import { assign, extentOf, isAssignable, partOf, Unavailable, type Value } from './value';

const MOST_ELEMENTS = 10_000;

/** Damage to debug information comes to light only as each part of it is used. */
export function readingDwarf<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof DwarfError)
      throw new DebuggerError(`The debug information is damaged: ${error.message}.`);
    throw error;
  }
}

export function declaredVariable(evaluator: Evaluator, entry: Entry, isReachable: boolean): Variable {
  const name = entry.name ?? '?';
  try {
    return variableOf(evaluator, evaluator.activation.valueOf(entry), name, isReachable ? name : undefined);
  } catch (error) {
    return { name, value: excuse(error) };
  }
}

/** @param expression Gives the value again, if anything does. */
export function variableOf(evaluator: Evaluator, value: Value, name: string, expression?: string): Variable {
  const { thread, names } = evaluator.activation;
  const { storage } = value;
  const type = plain(value.type);
  const pointee = type.kind === 'pointer' ? pointeeOf(evaluator, value) : undefined;
  const variable: Variable = {
    name,
    value: textOf(thread, value),
    type: typeName(value.type),
    evaluateName: expression,
    place: storage.kind === 'memory' ? { address: storage.address, size: extentOf(value) || 1 } : undefined,
    pointsAt: pointee?.storage.kind === 'memory' ? pointee.storage.address : undefined,
    ...(storage.kind !== 'unavailable' && childrenOf(evaluator, value, pointee, name, expression)),
  };
  if (!isAssignable(value)) return variable;
  variable.set = (text, numberOf) =>
    readingDwarf(() => {
      const parsed = parseC(text, names);
      const scalar = parsed
        ? evaluator.operand(evaluator.evaluate(parsed.expression)).scalar
        : numberOf(text);
      assign(thread, value, scalar);
    });
  return variable;
}

/** Undefined for a null pointer, and for one that cannot be read. */
function pointeeOf(evaluator: Evaluator, pointer: Value): Value | undefined {
  try {
    const target = evaluator.target(pointer);
    return target.storage.kind === 'memory' && target.storage.address !== 0 ? target : undefined;
  } catch (error) {
    if (error instanceof Unavailable) return undefined;
    throw error;
  }
}

function childrenOf(
  evaluator: Evaluator,
  value: Value,
  pointee: Value | undefined,
  name: string,
  expression: string | undefined,
): Pick<Variable, 'children' | 'length'> {
  const operand =
    expression && (/^(?:[\p{L}\w$.]|->|\[\w+\])+$/u.test(expression) ? expression : `(${expression})`);
  const child = (part: Value, name: string, before: string, after: string): Variable =>
    variableOf(evaluator, part, name, operand && `${before}${operand}${after}`);
  const type = plain(value.type);
  if (type.kind === 'array' && type.length) {
    const { element, length } = type;
    const size = sizeOf(element) ?? 0;
    const children = (start: number, count: number): Variable[] =>
      Array.from({ length: Math.min(count || length, length - start, MOST_ELEMENTS) }, (_, offset) => {
        const index = start + offset;
        return child(partOf(value, element, index * size), `[${index}]`, '', `[${index}]`);
      });
    return { length, children: (start, count) => readingDwarf(() => children(start, count)) };
  }
  const owner = pointee ?? value;
  if (!sizeOf(owner.type)) return {};
  if (plain(owner.type).kind === 'record') {
    const members = (): Variable[] =>
      membersOf(owner.type).map(({ name, type, offset, bits }) =>
        child(partOf(owner, type, offset, bits), name, '', `${pointee ? '->' : '.'}${name}`),
      );
    return { children: () => readingDwarf(members) };
  }
  return pointee ? { children: () => readingDwarf(() => [child(pointee, `*${name}`, '*', '')]) } : {};
}
