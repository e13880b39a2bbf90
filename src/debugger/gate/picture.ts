import { EAX, ESP } from '../../machine/cpu/registers';
import type { DecodedCall } from '../../system/calls/model';
import { instructionAt } from '../../system/instruction-facts';
import type { System } from '../../system/system';
import { GateMap, type GatePoint } from './gate-map';
import type { GatePicture, GateStage, MachineStatus } from './model';
import { gatePath, tssStack } from './path';
import { kernelStack, userStack, type GateFrame } from './stacks';

/** How far ahead of a program's instruction an `int` makes it part of a wrapper. */
const WRAPPER_INSTRUCTIONS = 16;
/** EIP, CS, EFLAGS, ESP and SS. */
const CPU_FRAME_BYTES = 20;
const SAVED_ESP = 12;
const SAVED_CS = 4;
const INT_LENGTH = 2;

/** Where on the path the machine is. */
interface Position {
  stage?: GateStage;
  /** The `int` instruction. */
  site?: number;
  call?: DecodedCall;
  frame?: GateFrame;
}

function nextSystemCall({ machine, calls }: System): number | undefined {
  let address = machine.cpu.pc;
  for (let count = 0; count < WRAPPER_INSTRUCTIONS; count++) {
    const instruction = instructionAt(machine.linear, address);
    if (instruction?.vector === calls.vector) return address;
    if (instruction?.flow !== 'next') break;
    address += instruction.length;
  }
  return undefined;
}

function inCaller(system: System): Position {
  const { machine, calls, transitions } = system;
  const { registers, pc } = machine.cpu;
  const site = nextSystemCall(system);
  if (site === pc)
    return { stage: 'int', site, call: calls.decode({ number: registers[EAX] >>> 0, registers }) };
  const latest =
    transitions && transitions.present > transitions.first
      ? transitions.at(transitions.present - 1)
      : undefined;
  if (latest?.step === machine.steps && latest.call) {
    const call = {
      ...calls.decode({ number: latest.call.number, registers }, latest.call.result),
      text: latest.call.text,
    };
    return { stage: 'wrapper', site: pc - INT_LENGTH, call };
  }
  return site === undefined ? {} : { stage: 'wrapper', site };
}

function stageAt(map: GateMap, point: GatePoint | undefined): GateStage {
  if (!point) return 'handler';
  if (point.instruction.flow === 'iret') return 'iret';
  if (point === map.dispatch) return 'slot';
  return point.afterHandler ? 'return' : 'gate';
}

/** A call that was refused has its result only in the frame, until the gate restores EAX. */
function resultAt(
  { machine }: System,
  map: GateMap,
  point: GatePoint | undefined,
  number: number,
): number | undefined {
  const eax = machine.cpu.registers[EAX];
  const isKnown =
    point?.afterHandler && map.dispatch?.instruction.flow === 'indirectCall' && eax >>> 0 !== number;
  return isKnown || (point && point === map.iret) ? eax : undefined;
}

function inKernel(system: System, map: GateMap, top: number): Position {
  const { machine, calls, guest } = system;
  const call = calls.inProgress();
  const point = map.points.get(machine.cpu.pc);
  const address = call?.frame ?? top - CPU_FRAME_BYTES;
  const words = (point ?? map.dispatch)?.words ?? [];
  // A new child is in its parent's `fork`, though it has made no call.
  const returnSlot = address - 4 * words.length - 4;
  const isInHandler =
    machine.cpu.registers[ESP] >>> 0 <= returnSlot && machine.linear.read32(returnSlot) === map.resumption;
  if (!call && !(guest.kind === 'csd' && (point || isInHandler))) return {};
  const decoded = call && calls.decode(call, resultAt(system, map, point, call.number));
  return {
    stage: stageAt(map, point),
    site: call?.eip ?? (machine.linear.read32(address) ?? INT_LENGTH) - INT_LENGTH,
    call: decoded,
    frame: {
      address,
      changedRing: call?.ring !== 0,
      words,
      afterHandler: point?.afterHandler ?? false,
      call: decoded,
    },
  };
}

/** The program's ESP, as the CPU saved it on the way in. */
function savedUserStack({ machine }: System, frame: number): number | undefined {
  const isFromUser = ((machine.linear.read32(frame + SAVED_CS) ?? 0) & 3) === 3;
  return isFromUser ? machine.linear.read32(frame + SAVED_ESP) : undefined;
}

export function gatePicture(system: System, status: MachineStatus): GatePicture {
  const { cpu, linear } = system.machine;
  const map = new GateMap(linear, system.calls.gateAddress());
  const top = tssStack(system)?.esp ?? 0;
  const { stage, site, call, frame } = cpu.cpl === 0 ? inKernel(system, map, top) : inCaller(system);
  const userPointer =
    cpu.cpl === 0
      ? savedUserStack(system, frame?.address ?? top - CPU_FRAME_BYTES)
      : cpu.registers[ESP] >>> 0;
  return {
    status,
    stage,
    call: call && {
      number: call.number,
      text: call.text,
      resultText: call.result?.text,
      failed: call.result && call.result.error !== undefined,
    },
    path: gatePath(system, map, site, call),
    userStack: userStack(system, userPointer),
    kernelStack: kernelStack(system, map, top, frame),
  };
}
