import { Problem, type Span } from '../problem';
import { isRegister, type Base, type Value } from './value';

/** What an immediate, a displacement or a data element holds. */
export interface Field {
  number: bigint;
  /** The linker adds its address. */
  base: Base | undefined;
  /** Whether the linker subtracts the current section's address, as for `printf - $`. */
  selfRelative: boolean;
  unknown: boolean;
  wrt: string | undefined;
}

export function isAbsolute(field: Field): boolean {
  return field.base === undefined && !field.selfRelative && field.wrt === undefined;
}

/** All of a value but its registers. `section` is the one being assembled. */
export function toField(value: Value, section: Base, span: Span): Field {
  const field: Field = {
    number: value.number,
    base: undefined,
    selfRelative: false,
    unknown: value.unknown !== 0,
    wrt: value.wrt,
  };
  for (const { of, factor } of value.terms) {
    if (isRegister(of)) continue;
    if (factor === 1n && !field.base) field.base = of;
    else if (factor === -1n && of === section) field.selfRelative = true;
    else throw notRelocatable(value, span);
  }
  return field;
}

function notRelocatable({ terms }: Value, span: Span): Problem {
  const hint = terms.some(({ factor }) => factor < 0n)
    ? 'One label can be subtracted from another only if both are in the same section.'
    : 'A label is an address, not the value stored there. Load the value into a register first.';
  return new Problem('not-relocatable', 'the linker cannot compute this combination of addresses', span, {
    hint,
  });
}
