import {
  CR0_AM,
  CR0_CD,
  CR0_EM,
  CR0_ET,
  CR0_MP,
  CR0_NE,
  CR0_NW,
  CR0_PE,
  CR0_PG,
  CR0_TS,
  CR0_WP,
  CR4_DE,
  CR4_PAE,
  CR4_PCE,
  CR4_PGE,
  CR4_PSE,
  CR4_TSD,
  EBP,
  ESP,
  IOPL,
} from '../../machine/cpu/registers';
import { hex } from '../../system/format';
import { FIRST_SEGMENT } from '../code/decode';
import { DebuggerError } from '../errors';
import {
  CONTROL_REGISTERS,
  FLAG_PARTS,
  FLAGS,
  partOf,
  REGISTER_PARTS,
  withPart,
  type RegisterPart,
} from '../expressions/registers';
import { FRAME_EFLAGS, FRAME_EIP } from '../stack/frame';
import { dataVariable, fitting } from './data';
import { descriptorFields, descriptorOf, descriptorText } from './descriptors';
import { bitNames, stringAt, wordText } from './format';
import type { Variable, Viewpoint } from './model';
import { writeRegister } from './write';

const GENERAL_REGISTERS = ['eax', 'ebx', 'ecx', 'edx', 'esi', 'edi', 'ebp', 'esp', 'eip', 'eflags'];
const SEGMENT_REGISTERS = ['cs', 'ss', 'ds', 'es', 'fs', 'gs'];
const FLAG_BITS = Object.fromEntries(
  FLAGS.filter(({ mask }) => mask !== IOPL).map(({ name, mask }) => [name.toUpperCase(), mask]),
);
const CONTROL_BITS: Readonly<Record<string, Record<string, number>>> = {
  cr0: {
    PE: CR0_PE,
    MP: CR0_MP,
    EM: CR0_EM,
    TS: CR0_TS,
    ET: CR0_ET,
    NE: CR0_NE,
    WP: CR0_WP,
    AM: CR0_AM,
    NW: CR0_NW,
    CD: CR0_CD,
    PG: CR0_PG,
  },
  cr4: { TSD: CR4_TSD, DE: CR4_DE, PSE: CR4_PSE, PAE: CR4_PAE, PGE: CR4_PGE, PCE: CR4_PCE },
};
const CONTROL_MEANINGS = {
  cr0: 'modes',
  cr2: 'address of the last page fault',
  cr3: 'page directory',
  cr4: 'extensions',
};
const X87_EXCEPTIONS = ['I', 'D', 'Z', 'O', 'U', 'P'];
const X87_STATUS_BITS = {
  ...exceptionBits('E'),
  SF: 0x40,
  ES: 0x80,
  C0: 0x100,
  C1: 0x200,
  C2: 0x400,
  C3: 0x4000,
};
const X87_PRECISIONS = ['single', 'reserved', 'double', 'extended'];
const X87_ROUNDINGS = ['to nearest', 'down', 'up', 'towards zero'];

function exceptionBits(suffix: string): Record<string, number> {
  return Object.fromEntries(X87_EXCEPTIONS.map((name, bit) => [name + suffix, 1 << bit]));
}

function named(view: Viewpoint, names: readonly string[]): Variable[] {
  return names.map((name) => registerVariable(view, name)!);
}

/** The smaller registers within a general one, its other readings, and what it points at. */
function membersOf(view: Viewpoint, name: string, { register }: RegisterPart, value: number): Variable[] {
  const { thread } = view;
  const parts = [...REGISTER_PARTS].filter(([, part]) => part.register === register && part.bits < 32);
  const binary = value
    .toString(2)
    .padStart(32, '0')
    .replace(/\d{8}(?=\d)/g, '$&_');
  const members = [
    ...named(
      view,
      parts.map(([part]) => part),
    ),
    { name: 'signed', value: `${value | 0}`, evaluateName: `${name}, d` },
    { name: 'unsigned', value: `${value}`, evaluateName: `${name}, u` },
    { name: 'binary', value: `0b${binary}`, evaluateName: `${name}, b` },
  ];
  if (thread.memory.physical(value) === undefined) return members;
  return [
    ...members,
    dataVariable(thread, `[${name}]`, value, { element: 'integer', elementSize: 4, count: 1 }, name),
    { name: 'string', value: stringAt(thread, value), evaluateName: `${name}, s` },
  ];
}

function appearanceOf(
  view: Viewpoint,
  name: string,
  part: RegisterPart,
  value: number,
): Omit<Variable, 'name'> {
  const { thread, frame } = view;
  const { register, bits } = part;
  if (bits < 8) return { value: `${value}`, type: FLAGS.find((flag) => flag.name === name)!.meaning };
  if (register === FRAME_EFLAGS) {
    return { value: `${hex(value, 8)} ${bitNames(value, FLAG_BITS)}`, children: () => flagVariables(view) };
  }
  if (register >= FIRST_SEGMENT && register < FRAME_EFLAGS) {
    const home = frame.registers[register]!.home;
    // The CPU goes by what it cached when the register was loaded, whatever the table says by now.
    const cached =
      home && 'register' in home
        ? thread.system.machine.cpu.segments[home.register - FIRST_SEGMENT]
        : undefined;
    const descriptor = cached ? cached.descriptor : descriptorOf(thread, value);
    return {
      value: `${hex(value, 4)} (${descriptor ? descriptorText(thread, descriptor) : 'null'})`,
      children: descriptor && (() => descriptorFields(thread, descriptor, value)),
    };
  }
  const isMapped = bits === 32 && thread.memory.physical(value) !== undefined;
  const isAddress = register === FRAME_EIP || (isMapped && (register === ESP || register === EBP));
  return {
    value: wordText(thread, value, bits / 8, !isAddress),
    pointsAt: isMapped ? value : undefined,
    children: bits === 32 && register !== FRAME_EIP ? () => membersOf(view, name, part, value) : undefined,
  };
}

/** Any register or flag, by its name in lower case. Undefined for another name. */
export function registerVariable(view: Viewpoint, name: string): Variable | undefined {
  const part = REGISTER_PARTS.get(name) ?? FLAG_PARTS.get(name);
  if (!part)
    return [...controlVariables(view), ...x87Variables(view)].find((other) => other.evaluateName === name);
  const held = view.frame.registers[part.register];
  if (!held) return { name, value: 'not saved' };
  const home = held.home && 'address' in held.home && part.bits >= 8 ? held.home.address : undefined;
  return {
    name,
    evaluateName: name,
    ...appearanceOf(view, name, part, partOf(held.value, part)),
    place: home === undefined ? undefined : { address: home + part.shift / 8, size: part.bits / 8 },
    set:
      held.home &&
      ((text, numberOf) =>
        writeRegister(view.thread, held, withPart(held.value, part, fitting(numberOf(text), part.bits)))),
  };
}

export function generalVariables(view: Viewpoint): Variable[] {
  return named(view, GENERAL_REGISTERS);
}

export function flagVariables(view: Viewpoint): Variable[] {
  return named(view, [...FLAG_PARTS.keys()]).map((flag) => ({ ...flag, name: flag.name.toUpperCase() }));
}

export function segmentVariables(view: Viewpoint): Variable[] {
  return named(view, SEGMENT_REGISTERS);
}

export function controlVariables({ thread }: Viewpoint): Variable[] {
  const { cpu } = thread.system.machine;
  const registers = CONTROL_REGISTERS.map((name): Variable => {
    const value = name === 'cr3' && !thread.isCurrent ? thread.process!.cr3 : cpu[name];
    const bits = CONTROL_BITS[name];
    return {
      name,
      evaluateName: name,
      type: CONTROL_MEANINGS[name],
      value: bits ? `${hex(value, 8)} ${bitNames(value, bits)}` : wordText(thread, value, 4, false),
      set(text, numberOf) {
        const wanted = fitting(numberOf(text), 32);
        if (!thread.isCurrent) throw new DebuggerError('This process is not on the CPU.');
        if ((name === 'cr0' && !(wanted & CR0_PE)) || (name === 'cr4' && wanted & CR4_PAE)) {
          throw new DebuggerError('This CPU has neither real mode nor PAE.');
        }
        cpu[name] = wanted;
      },
    };
  });
  const tables = (['gdtr', 'idtr'] as const).map((name) => ({
    name,
    value: `${wordText(thread, cpu[name].base, 4, false)}, limit ${hex(cpu[name].limit)}`,
    pointsAt: cpu[name].base,
  }));
  const selectors = (['tr', 'ldtr'] as const).map((name) => {
    const { selector, descriptor } = cpu[name];
    return {
      name,
      value: `${hex(selector, 4)} (${descriptor ? descriptorText(thread, descriptor) : 'null'})`,
    };
  });
  return [...registers, ...tables, ...selectors];
}

/** Empty for a process that is not on the CPU, whose state the kernel has put away. */
export function x87Variables({ thread }: Viewpoint): Variable[] {
  if (!thread.isCurrent) return [];
  const { x87 } = thread.system.pc;
  const { control, status, tagWord } = x87;
  const stack = Array.from({ length: 8 }, (_, index): Variable => {
    const { empty, text } = x87.register(index);
    return {
      name: `st${index}`,
      evaluateName: `st${index}`,
      value: empty ? 'empty' : text,
      set: (given, numberOf) => x87.setRegister(index, numberOf(given)),
    };
  });
  const modes = `${X87_PRECISIONS[(control >> 8) & 3]} precision, rounding ${X87_ROUNDINGS[(control >> 10) & 3]}`;
  return [
    ...stack,
    {
      name: 'status',
      value: `${hex(status, 4)} ${bitNames(status, X87_STATUS_BITS)} top ${(status >> 11) & 7}`,
    },
    { name: 'control', value: `${hex(control, 4)} ${bitNames(control, exceptionBits('M'))} ${modes}` },
    { name: 'tags', value: hex(tagWord, 4) },
  ];
}
