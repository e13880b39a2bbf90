import { parseDescriptor } from '../../machine/cpu/descriptor';
import type { DecodedCall } from '../../system/calls/model';
import { hex, vectorText } from '../../system/format';
import type { System } from '../../system/system';
import { descriptorKind } from '../explain/segmentation';
import type { GateMap } from './gate-map';
import type { GateStep } from './model';
import { farPointer, sourceAt } from './places';

const TSS_ESP0 = 4;
const TSS_SS0 = 8;

/** The ring-0 stack that the TSS names, if one is loaded. */
export function tssStack({ machine }: System): { ss: number; esp: number } | undefined {
  const { cpu, linear } = machine;
  if (cpu.tr.selector === 0) return undefined;
  return { ss: linear.read16(cpu.tr.base + TSS_SS0) ?? 0, esp: linear.read32(cpu.tr.base + TSS_ESP0) ?? 0 };
}

function idtDetail({ machine, calls }: System): string {
  const { cpu, linear } = machine;
  if (calls.gateAddress() === undefined) return 'not installed';
  const entry = cpu.idtr.base + 8 * calls.vector;
  const gate = parseDescriptor(linear.read32(entry) ?? 0, linear.read32(entry + 4) ?? 0);
  const target = 'offset' in gate ? ` → ${farPointer(gate.selector, gate.offset)}` : '';
  return `${descriptorKind(gate).replace(/^an? /, '')}, DPL ${gate.dpl}${target}`;
}

function slotSteps(system: System, map: GateMap, call: DecodedCall | undefined): GateStep[] {
  const { table } = system.calls;
  const name = table.symbol?.name ?? 'table';
  const source = sourceAt(system, map.dispatch?.instruction.address);
  const slot = call && call.number < table.length ? table.slot(call.number) : undefined;
  if (!slot) {
    const outside = call && table.symbol ? `${call.number} is outside the table` : undefined;
    return [
      { stage: 'slot', title: `${name}[EAX]`, detail: outside ?? 'the number picks a handler', source },
      {
        stage: 'handler',
        title: 'Handler',
        detail: outside ? 'none' : 'the saved registers are its arguments',
      },
    ];
  }
  const handlerDetail = {
    handler: call!.text,
    unimplemented: 'not implemented',
    null: 'null pointer',
    invalid: 'invalid pointer',
  };
  return [
    { stage: 'slot', title: `${name}[${slot.number}]`, detail: `holds ${hex(slot.address, 8)}`, source },
    {
      stage: 'handler',
      title: slot.symbol ?? hex(slot.address, 8),
      detail: handlerDetail[slot.state],
      source: sourceAt(system, slot.address),
    },
  ];
}

/** The way of a call, as the guest's own tables and code lay it out. `site` is the `int` instruction. */
export function gatePath(
  system: System,
  map: GateMap,
  site: number | undefined,
  call: DecodedCall | undefined,
): GateStep[] {
  const { calls, symbols } = system;
  const vector = vectorText(calls.vector);
  const gate = calls.gateAddress();
  const stack = tssStack(system);
  const caller = site === undefined ? undefined : symbols.imageAt(site)?.routineAt(site)?.symbol;
  const registers = call?.arguments
    .map(({ register, text }) => `, ${register.toUpperCase()} = ${text}`)
    .join('');
  const saved = map.dispatch?.words.length;
  const wayOut =
    map.iret &&
    symbols.imageAt(map.iret.instruction.address)?.routineAt(map.iret.instruction.address)?.symbol;
  const exit = wayOut && wayOut.value !== gate ? wayOut : undefined;
  return [
    {
      stage: 'wrapper',
      title: caller?.name ?? 'Caller',
      detail: call
        ? `EAX = ${call.number}${registers}`
        : 'puts the number in EAX, the arguments in EBX, ECX, EDX…',
      source: sourceAt(system, caller?.value),
    },
    {
      stage: 'int',
      title: `int ${vector}`,
      detail: site === undefined ? 'asks for the kernel' : `at ${hex(site, 8)}`,
      source: sourceAt(system, site),
    },
    { stage: 'idt', title: `IDT[${vector}]`, detail: idtDetail(system) },
    {
      stage: 'tss',
      title: 'TSS stack switch',
      detail: stack ? `SS0:ESP0 = ${farPointer(stack.ss, stack.esp)}` : 'no TSS is loaded',
    },
    {
      stage: 'gate',
      title: (gate !== undefined && symbols.describe(gate)) || 'Gate',
      detail: saved === undefined ? 'saves the registers' : `saves the registers: ${saved} words`,
      source: sourceAt(system, gate),
    },
    ...slotSteps(system, map, call),
    {
      stage: 'return',
      title: exit?.name ?? 'Return',
      detail: call?.result ? `EAX = ${call.result.text}` : 'restores the registers, with the result in EAX',
      source: sourceAt(system, exit?.value ?? map.resumption),
    },
    {
      stage: 'iret',
      title: 'iret',
      detail: 'pops EIP, CS, EFLAGS, ESP and SS',
      source: sourceAt(system, map.iret?.instruction.address),
    },
  ];
}
