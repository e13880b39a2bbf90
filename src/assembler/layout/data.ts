import type { DataShape } from '../../objects/model';
import { Problem } from '../problem';
import { fromUnicode, toUnicode } from '../source/text';
import type { Data, DataItem, IncludedBytes, Reservation } from '../syntax/statement';
import { toField } from '../values/field';
import { encodeFloat } from '../values/floats';
import { isRegister } from '../values/value';
import type { Pass } from './pass';

/** Returns whether any item had a value, as `?` has not. */
export function emitItems(pass: Pass, items: DataItem[]): boolean {
  const { output } = pass;
  const { section } = output;
  let hasValues = false;
  for (const item of items) {
    hasValues ||= item.kind !== 'blank' && item.kind !== 'list';
    if (item.kind === 'number') {
      const { expression, unit } = item;
      const value = pass.evaluator.evaluate(expression);
      if (value.terms.length > 0 && value.terms.some(({ of }) => isRegister(of))) {
        throw new Problem('not-a-number', 'a register cannot be data', expression);
      }
      if (unit > 8) {
        const hint = 'Write a floating-point number, such as 1.0, or use several dq.';
        throw new Problem('bad-number', `an integer cannot fill ${unit} bytes`, expression, { hint });
      }
      output.field(toField(value, section, expression), unit, expression);
    } else if (item.kind === 'string') {
      const { text, unit } = item;
      output.requireRoom(text.length);
      section.text(text);
      section.zeros((unit - (text.length % unit)) % unit);
    } else if (item.kind === 'float') {
      section.integer(encodeFloat(item.literal, `float${8 * item.unit}`, pass.floatMode, pass), item.unit);
    } else if (item.kind === 'blank') {
      section.zeros(item.unit);
    } else {
      output.repeat(item.count ? pass.count(item.count, 'dup') : 1, () => {
        hasValues = emitItems(pass, item.items) || hasValues;
      });
    }
  }
  return hasValues;
}

export function includedBytes(pass: Pass, body: IncludedBytes): Uint8Array {
  const { files, line } = pass;
  const path = files.find(toUnicode(body.file), line.origin.file);
  const bytes = path === undefined ? undefined : files.bytes(path);
  if (!bytes) {
    const hint = `It was looked for in: ${fromUnicode(files.searchFolders(line.origin.file).join(', '))}`;
    throw new Problem('file-not-found', `incbin cannot find '${body.file}'`, undefined, { hint });
  }
  const [skipped = 0, most = Infinity] = body.limits.map((limit) => pass.count(limit, 'incbin'));
  return bytes.subarray(skipped, skipped + most);
}

function elementOf(items: DataItem[]): DataShape['element'] {
  for (const item of items) {
    const element = item.kind === 'list' ? elementOf(item.items) : item.kind;
    if (element === 'float') return element;
    if (element === 'text' || element === 'string') return 'text';
  }
  return 'integer';
}

/** What a line of `size` bytes says of the data at its label. */
export function shapeOf(body: Data | Reservation | IncludedBytes, size: number): DataShape {
  const unit = body.kind === 'incbin' || size % body.unit !== 0 ? 1 : body.unit;
  const element = body.kind === 'data' ? elementOf(body.items) : 'integer';
  return {
    element: element === 'text' && unit > 1 ? 'integer' : element,
    elementSize: unit,
    count: size / unit,
  };
}

/** Adds a line with no label to the table or the text before it, if it is more of the same. */
export function extendShape(shape: DataShape, more: DataShape): boolean {
  if (shape.elementSize !== more.elementSize || (shape.element === 'float') !== (more.element === 'float'))
    return false;
  if (more.element === 'text') shape.element = 'text';
  shape.count += more.count;
  return true;
}
