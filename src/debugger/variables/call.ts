import { EAX } from '../../machine/cpu/registers';
import type { DecodedCall } from '../../system/calls/model';
import { hex } from '../../system/format';
import { instructionAt } from '../../system/instruction-facts';
import type { GateViews } from '../gate/views';
import type { Thread } from '../thread';
import { dataVariable } from './data';
import type { Variable } from './model';

/** The call that a thread is in, is about to make, or has just come back from. */
export function callOf(thread: Thread): DecodedCall | undefined {
  const { calls, machine, transitions: log } = thread.system;
  const call = calls.inProgress(thread.process?.pid);
  if (call) return calls.decode(call);
  if (!thread.isCurrent) return undefined;
  const { registers, pc } = machine.cpu;
  if (instructionAt(machine.linear, pc)?.vector === calls.vector) {
    return calls.decode({ number: registers[EAX] >>> 0, registers });
  }
  const latest = log && log.present > log.first ? log.at(log.present - 1) : undefined;
  if (latest?.step !== machine.steps || !latest.call) return undefined;
  const { number, result, text } = latest.call;
  const decoded = calls.decode({ number, registers }, result);
  // A successful `execve` has replaced its arguments.
  return decoded.text === text ? decoded : { ...decoded, text, arguments: [] };
}

export function callVariables(
  thread: Thread,
  { number, text, arguments: given, result }: DecodedCall,
): Variable[] {
  const rows: Variable[] = [
    { name: 'call', value: text, type: `number ${number}` },
    ...given.map(({ name, register, value, text: shown, help }) => ({
      name,
      value: shown,
      type: [register, help].filter(Boolean).join(': '),
      pointsAt: thread.memory.physical(value) === undefined ? undefined : value,
    })),
  ];
  if (result) rows.push({ name: 'result', value: result.text, type: result.error?.description });
  if (result?.error?.hint) rows.push({ name: 'hint', value: result.error.hint });
  return rows;
}

/** What the CPU and the gate have pushed so far, from the top of the stack down. Empty outside the gate. */
export function gateFrameVariables(thread: Thread, views: GateViews): Variable[] {
  if (!thread.isCurrent || thread.system.machine.cpu.cpl !== 0) return [];
  const words = views
    .picture()
    .kernelStack.words.filter(({ pushedBy }) => pushedBy === 'cpu' || pushedBy === 'gate');
  const names = words.map(({ name }) => name);
  return words.reverse().map(({ address, value, name, meaning, pushedBy, pusher }) => ({
    ...dataVariable(thread, '', address, { element: 'integer', elementSize: 4, count: 1 }),
    name:
      name && names.indexOf(name) === names.lastIndexOf(name)
        ? name
        : `${name ?? 'word'} at ${hex(address, 8)}`,
    value: `${hex(value, 8)}${meaning === undefined ? '' : ` (${meaning})`}`,
    type: `pushed by ${pushedBy === 'cpu' ? 'the CPU' : pusher}`,
  }));
}
