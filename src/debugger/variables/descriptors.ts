import { parseDescriptor, type Descriptor } from '../../machine/cpu/descriptor';
import { IN_LDT, isNull } from '../../machine/cpu/selectors';
import { hex } from '../../system/format';
import { descriptorKind } from '../explain/segmentation';
import type { Thread } from '../thread';
import { wordText } from './format';
import type { Variable } from './model';

/** What the GDT or the LDT holds for a selector now. */
export function descriptorOf({ system, memory }: Thread, selector: number): Descriptor | undefined {
  const { gdtr, ldtr } = system.machine.cpu;
  const table = selector & IN_LDT ? ldtr : gdtr;
  if (isNull(selector) || (selector | 7) > table.limit) return undefined;
  const entry = table.base + (selector & ~7);
  return parseDescriptor(memory.read32(entry) ?? 0, memory.read32(entry + 4) ?? 0);
}

/** Such as `trap gate, DPL 3 → SystemCall_ASM`. */
export function descriptorText(thread: Thread, descriptor: Descriptor): string {
  const kind = descriptorKind(descriptor).replace(/^an? /, '');
  if (descriptor.kind === 'reserved') return kind;
  const common = `${kind}, DPL ${descriptor.dpl}${descriptor.present ? '' : ', not present'}`;
  if ('offset' in descriptor) {
    const { selector, offset } = descriptor;
    return `${common} → ${thread.describe(offset) ?? `${hex(selector, 4)}:${hex(offset, 8)}`}`;
  }
  const { base, limit, bits } = descriptor;
  const extent = base === 0 && limit === 0xffffffff ? 'flat' : `base ${hex(base)}, limit ${hex(limit)}`;
  return `${common}, ${extent}${bits === 16 && descriptor.kind !== 'ldt' ? ', 16-bit' : ''}`;
}

/** With a `selector`, its own fields come first. */
export function descriptorFields(thread: Thread, descriptor: Descriptor, selector?: number): Variable[] {
  const { low, high, ...fields } = descriptor;
  const own =
    selector === undefined
      ? {}
      : { table: selector & IN_LDT ? 'LDT' : 'GDT', index: selector >> 3, rpl: selector & 3 };
  const rows = Object.entries({ ...own, ...fields }).map(([name, value]): Variable => {
    if (typeof value !== 'number') return { name, value: `${value}` };
    if (name === 'base' || name === 'offset')
      return { name, value: wordText(thread, value, 4, false), pointsAt: value };
    return { name, value: name === 'limit' || name === 'selector' ? hex(value, 4) : `${value}` };
  });
  return [...rows, { name: 'raw', value: `${hex(high, 8)}_${hex(low, 8).slice(2)}` }];
}
