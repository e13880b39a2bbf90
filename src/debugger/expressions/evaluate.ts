import { hex, quoteBytes } from '../../system/format';
import type { System } from '../../system/system';
import { cCondition, evaluateC } from '../c';
import { DebuggerError } from '../errors';
import { liveViewpoint } from '../stack/call-stack';
import { Thread } from '../thread';
import { dataVariable, labelVariable } from '../variables/data';
import { numberText, signed, stringAt, wordText } from '../variables/format';
import type { NumberOf, Variable, Viewpoint } from '../variables/model';
import { registerVariable } from '../variables/registers';
import { compile, compileLocation, type Term } from './compile';
import { frameEnvironment, liveEnvironment, type Names, type Setting } from './environment';
import { parseExpression, type Expression } from './parse';

const MOST_ELEMENTS = 1 << 24;

/** What may follow a comma. */
const FORMATS: Readonly<Record<string, (value: number, size: number, thread: Thread) => string>> = {
  x: (value, size) => hex(value, 2 * size),
  d: (value, size) => `${signed(value, size)}`,
  u: (value) => `${value >>> 0}`,
  b: (value, size) => `0b${(value >>> 0).toString(2).padStart(8 * size, '0')}`,
  c: (value) => quoteBytes(Uint8Array.of(value)),
  s: (value, _size, thread) => stringAt(thread, value >>> 0),
};

function splitSuffix(text: string): { body: string; format?: string; count?: number } {
  const [, body = text, format, count] = /^(.*),\s*(?:([xdubcs])|(\d+))\s*$/s.exec(text) ?? [];
  return { body, format, count: count === undefined ? undefined : Number(count) };
}

/** Reads the user's text as a number, in a frame. */
export function numberReader(view: Viewpoint): NumberOf {
  return (text) => {
    // A client offers the old value for editing, and its remarks may come back with the new number.
    const bare = /^\s*(-?(?:0x[\da-f]+|\d+))\s+(\(.*\)|\[.*\])\s*$/i.exec(text)?.[1] ?? text;
    const special = { NaN, Infinity, '-Infinity': -Infinity }[bare.trim()];
    return typeof special === 'number'
      ? special
      : compile(parseExpression(bare), frameEnvironment(view)).evaluate();
  };
}

function memoryResult(
  view: Viewpoint,
  names: Names,
  memory: Extract<Expression, { kind: 'memory' }>,
  count?: number,
): Variable {
  const { address, size } = compileLocation(memory, names);
  const start = address();
  // Any element that is not mapped makes this throw.
  names.reader(1)(start);
  names.reader(1)(start + (count === undefined ? size - 1 : 0));
  const shape = view.thread.imageAt(start)?.symbolAt(start)?.symbol.shape;
  const isFloat = size === 10 || (shape?.element === 'float' && shape.elementSize === size);
  return dataVariable(view.thread, '', start, {
    element: isFloat ? 'float' : 'integer',
    elementSize: size,
    count: count ?? 1,
  });
}

function labelResult(view: Viewpoint, names: Names, name: string): Variable | undefined {
  const { symbol, image } = names.symbol(name) ?? {};
  if (!image || symbol?.section === undefined || image.isCode(symbol.value)) return undefined;
  const data = labelVariable(view.thread, image, symbol);
  // A label is its address, which cannot be set.
  return data && { ...data, value: `${hex(symbol.value, 8)} → ${data.value}`, set: undefined };
}

function termResult({ thread }: Viewpoint, { evaluate, kind, size }: Term): Variable {
  const value = evaluate();
  if (kind === 'float') return { name: '', value: `${value}`, type: 'float' };
  const isMapped = thread.memory.physical(value) !== undefined;
  return {
    name: '',
    value: kind === 'address' ? wordText(thread, value, 4, false) : numberText(thread, value, size),
    pointsAt: isMapped ? value >>> 0 : undefined,
  };
}

function evaluateNasm(text: string, view: Viewpoint): Variable {
  const { body, format, count } = splitSuffix(text);
  const expression = parseExpression(body);
  const names = frameEnvironment(view);
  if (count !== undefined && (expression.kind !== 'memory' || count < 1 || count > MOST_ELEMENTS)) {
    throw new DebuggerError(
      `A count follows a memory operand, as in "byte [esi], 16", and is at most ${MOST_ELEMENTS}.`,
    );
  }
  if (expression.kind === 'memory' && !format) return memoryResult(view, names, expression, count);
  const term = compile(expression, names);
  if (format)
    return { name: '', value: FORMATS[format](term.evaluate(), Math.min(term.size, 4), view.thread) };
  const result = termResult(view, term);
  if (expression.kind !== 'name') return result;
  const { name } = expression;
  const isLabel = !term.isRegister && names.symbol(name) !== undefined;
  return (isLabel ? labelResult(view, names, name) : registerVariable(view, name.toLowerCase())) ?? result;
}

/** In C's spelling where the frame is in C, and else in NASM's. */
export function evaluate(text: string, view: Viewpoint): Variable {
  return { ...(evaluateC(text, view) ?? evaluateNasm(text, view)), name: text, evaluateName: text };
}

/** The address that an expression names, or for a memory operand or a C variable, the bytes that hold it. */
export function placeOf(text: string, view: Viewpoint): { address: number; size?: number } {
  return evaluate(text, view).place ?? { address: numberReader(view)(text) >>> 0 };
}

/** What stands between braces in a logpoint's message. A number comes alone, with no remarks. */
export function compileMessagePart(system: System, text: string, setting: Setting): () => string {
  if (setting.image && cCondition(text, setting.image, setting.address)) {
    return () => evaluate(text, liveViewpoint(system)).value;
  }
  const { body, format, count } = splitSuffix(text);
  const expression = parseExpression(body);
  if (count !== undefined) return () => evaluate(text, liveViewpoint(system)).value;
  const term = compile(expression, liveEnvironment(system, setting));
  if (term.kind === 'float' || (term.kind === 'integer' && !format)) return () => `${term.evaluate()}`;
  const thread = new Thread(system);
  return () => FORMATS[format ?? 'x'](term.evaluate(), term.size, thread);
}
