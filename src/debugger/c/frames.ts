/** Frames of compiled code, as its call frame information and line table describe them. */
import { EBP, EBX, EDI, ESI } from '../../machine/cpu/registers';
import { integerOf } from '../../objects/bytes';
import type { Block } from '../../objects/dwarf/blocks';
import { frameRulesAt, type FrameRules, type RegisterRule } from '../../objects/dwarf/call-frames';
import { DebugInfo } from '../../objects/dwarf/debug-info';
import { unlessDamaged } from '../../objects/dwarf/error';
import { compute, type Context } from '../../objects/dwarf/expression';
import { handlerBodyOf } from '../../objects/dwarf/lines';
import type { Image } from '../../system/image';
import type { FrameRegisters, Held, MachineFrame } from '../stack/frame';
import { heldAt } from '../stack/recover';
import type { Thread } from '../thread';

/** DWARF numbers the general registers as the CPU does, and EIP after them. */
export const DWARF_EIP = 8;
const KEPT_FOR_CALLER = [EBX, EBP, ESI, EDI];

export interface CompiledLink {
  /** Where the return address lies. */
  base: number;
  entry: number;
  /** Those that a C function keeps for its caller. */
  registers: FrameRegisters;
}

export function contextOf(thread: Thread, { registers, pc }: MachineFrame): Context {
  return {
    register: (number) =>
      number < DWARF_EIP ? registers[number]?.value : number === DWARF_EIP ? pc : undefined,
    memory(address, size) {
      const bytes = thread.memory.read(address, size);
      return bytes.length === size ? Number(integerOf(bytes)) : undefined;
    },
  };
}

/** The way to a frame's caller. Undefined where there is no call frame information, or it is damaged. */
export function compiledLink(thread: Thread, frame: MachineFrame): CompiledLink | undefined {
  const image = thread.imageAt(frame.site);
  return unlessDamaged(() => {
    const rules = image && frameRulesAt(image.executable, frame.site);
    const context = contextOf(thread, frame);
    const frameAddress = rules && frameAddressOf(rules, context);
    if (!rules || frameAddress === undefined) return undefined;
    const follow = (rule: RegisterRule): Held | undefined => {
      if (rule.kind === 'lost') return undefined;
      if (rule.kind === 'register')
        return rule.register < DWARF_EIP ? frame.registers[rule.register] : undefined;
      const value =
        rule.kind === 'offset'
          ? frameAddress + rule.offset
          : compute(rule.code, context, undefined, [frameAddress]);
      if (value === undefined) return undefined;
      return rule.isValue ? { value: value >>> 0 } : heldAt(thread, value);
    };
    const home = follow(rules.registers.get(DWARF_EIP) ?? { kind: 'lost' })?.home;
    if (!home || !('address' in home)) return undefined;
    const registers: FrameRegisters = [];
    for (const register of KEPT_FOR_CALLER)
      registers[register] = follow(rules.registers.get(register) ?? { kind: 'register', register });
    return { base: home.address, entry: rules.start, registers };
  });
}

function frameAddressOf({ frameAddress }: FrameRules, context: Context): number | undefined {
  if (frameAddress.code) return compute(frameAddress.code, context);
  const base = context.register(frameAddress.register);
  return base === undefined ? undefined : (base + frameAddress.offset) >>> 0;
}

/** The name in the source of the function at an address. Its symbol may be such as `f.constprop.0`. */
export function cFunctionName(image: Image, address: number): string | undefined {
  return unlessDamaged(() => DebugInfo.of(image.executable).blocksAt(address).at(0)?.entry.name);
}

/** Where each copy of a function begins, after its prologue: those that were specialized or inlined too. */
export function cFunctionStarts(image: Image, name: string): number[] {
  const starts = (block: Block): number[] => [
    ...(block.kind !== 'braces' && block.entry.name === name
      ? [afterPrologue(image, block.ranges[0].start)]
      : []),
    ...block.blocks.flatMap(starts),
  ];
  return unlessDamaged(() => DebugInfo.of(image.executable).functions.flatMap(starts)) ?? [];
}

/** Where a breakpoint on a function belongs, so that its parameters can be seen. Outside C, `entry` itself. */
export function afterPrologue(image: Image, entry: number): number {
  const info = DebugInfo.of(image.executable);
  const block = info.blocksAt(entry).at(0);
  if (block?.ranges[0].start !== entry) return entry;
  const [{ start, end }] = (unlessDamaged(() => handlerBodyOf(info, block)) ?? block).ranges;
  for (let address = start; address < end;) {
    const span = image.lineAt(address);
    if (span?.role !== 'passing') return address;
    address = span.start + span.size;
  }
  return start;
}
