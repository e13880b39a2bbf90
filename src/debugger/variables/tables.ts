import { counted } from '../../host/counted';
import { parseDescriptor } from '../../machine/cpu/descriptor';
import { vectorName } from '../../machine/cpu/fault';
import {
  PAGE_ACCESSED,
  PAGE_DIRTY,
  PAGE_GLOBAL,
  PAGE_PRESENT,
  type PageWalk,
} from '../../machine/cpu/page-walk';
import { PAGE_SIZE } from '../../machine/layout';
import { hex } from '../../system/format';
import { readDescriptors } from '../stack/vectors';
import type { Thread } from '../thread';
import { dataVariable } from './data';
import { descriptorFields, descriptorText } from './descriptors';
import { bitNames, wordText } from './format';
import type { Variable } from './model';

const DIRECTORY_SPAN = 1024 * PAGE_SIZE;
const MOST_DESCRIPTORS = 8192;
const VECTORS = 256;
const PAGE_BITS = { accessed: PAGE_ACCESSED, dirty: PAGE_DIRTY, global: PAGE_GLOBAL };
/** The words of a 32-bit TSS, in order. */
const TSS_FIELDS =
  'link esp0 ss0 esp1 ss1 esp2 ss2 cr3 eip eflags eax ecx edx ebx esp ebp esi edi es cs ss ds fs gs ldt'.split(
    ' ',
  );
const TSS_IO_MAP = 102;

function descriptorTable(
  thread: Thread,
  name: string,
  table: { base: number; limit: number },
  entryName: (index: number) => string,
): Variable {
  const isIdt = name === 'IDT';
  const entries = readDescriptors(thread, table, isIdt ? VECTORS : MOST_DESCRIPTORS)
    .map(({ low, high }, index) => ({ index, descriptor: parseDescriptor(low, high) }))
    .filter(({ descriptor }) => descriptor.low !== 0 || descriptor.high !== 0);
  return {
    name,
    value: `${wordText(thread, table.base, 4, false)}, ${entries.length} in use`,
    place: { address: table.base, size: table.limit + 1 },
    children: () =>
      entries.map(({ index, descriptor }) => ({
        name: entryName(index),
        value: descriptorText(thread, descriptor),
        place: { address: table.base + 8 * index, size: 8 },
        children: () => descriptorFields(thread, descriptor),
      })),
  };
}

function taskState(thread: Thread): Variable {
  const { tr } = thread.system.machine.cpu;
  if (!tr.usable) return { name: 'TSS', value: 'not loaded' };
  const field = (name: string, offset: number, elementSize: number): Variable => {
    const address = tr.base + offset;
    const value = (elementSize === 2 ? thread.memory.read16(address) : thread.memory.read32(address)) ?? 0;
    const variable = dataVariable(thread, name, address, { element: 'integer', elementSize, count: 1 });
    return { ...variable, value: wordText(thread, value, elementSize, false) };
  };
  const fields = TSS_FIELDS.map((name, index) =>
    field(name, 4 * index, /^(.s\d?|link|ldt)$/.test(name) ? 2 : 4),
  );
  return {
    name: 'TSS',
    value: `${wordText(thread, tr.base, 4, false)}, ring 0 stack ${fields[2].value}:${fields[1].value}`,
    place: { address: tr.base, size: tr.limit + 1 },
    children: () => [...fields, field('iomap', TSS_IO_MAP, 2)],
  };
}

function rightsOf({ user, writable }: PageWalk): string {
  return `${user ? 'user' : 'kernel'}, ${writable ? 'writable' : 'read-only'}`;
}

function pageVariable(thread: Thread, address: number): Variable {
  const walk = thread.memory.walk(address)!;
  const bits = bitNames((walk.table ?? walk.directory).value, PAGE_BITS);
  return {
    name: hex(address, 8),
    value: `${hex(walk.physical ?? 0, 8)} physical ${bits}`,
    pointsAt: address,
  };
}

/** Neighbouring pages with the same rights make one row. */
function pageRanges(thread: Thread): Variable[] {
  const ranges: { start: number; end: number; rights: string }[] = [];
  for (let address = 0; address < 2 ** 32;) {
    const walk = thread.memory.walk(address)!;
    const end = address + (walk.table ? PAGE_SIZE : DIRECTORY_SPAN);
    const last = ranges.at(-1);
    if (walk.directory.value & PAGE_PRESENT && walk.physical !== undefined) {
      if (last?.end === address && last.rights === rightsOf(walk)) last.end = end;
      else ranges.push({ start: address, end, rights: rightsOf(walk) });
    }
    address = end;
  }
  return ranges.map(({ start, end, rights }) => {
    const pages = (end - start) / PAGE_SIZE;
    const sections = thread
      .imagesFrom(start)
      .flatMap(({ executable }) => executable.sections)
      .filter(({ allocated, address, size }) => allocated && size > 0 && address >= start && address < end);
    return {
      name: `${hex(start, 8)}–${hex(end - 1, 8)}`,
      value: [rights, counted(pages, 'page'), sections.map(({ name }) => name).join(' ')]
        .filter(Boolean)
        .join(', '),
      pointsAt: start,
      length: pages,
      children: (first, count) =>
        Array.from({ length: Math.max(0, Math.min(count, pages - first)) }, (_, index) =>
          pageVariable(thread, start + (first + index) * PAGE_SIZE),
        ),
    };
  });
}

/** The tables that the CPU goes by. */
export function tableVariables(thread: Thread): Variable[] {
  const { gdtr, idtr, ldtr } = thread.system.machine.cpu;
  const gateName = (vector: number): string =>
    `${hex(vector, 2)}${vectorName(vector).startsWith('vector') ? '' : ` ${vectorName(vector)}`}`;
  const isPaged = thread.memory.walk(0) !== undefined;
  return [
    descriptorTable(thread, 'GDT', gdtr, (index) => hex(8 * index, 2)),
    ...(ldtr.usable ? [descriptorTable(thread, 'LDT', ldtr, (index) => hex(8 * index + 4, 2))] : []),
    descriptorTable(thread, 'IDT', idtr, gateName),
    taskState(thread),
    isPaged
      ? { name: 'Pages', value: 'what is mapped', children: () => pageRanges(thread) }
      : { name: 'Pages', value: 'paging is off' },
  ];
}
