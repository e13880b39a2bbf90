import type { DebugProtocol } from '@vscode/debugprotocol';
import { Thread } from '../debugger/thread';
import { basename } from '../host/paths';
import type { Wait } from '../system/kernel/model';
import type { System } from '../system/system';

const WAITS: Record<Wait, string> = {
  input: 'input',
  child: 'a child',
  pipeData: 'data in a pipe',
  pipeRoom: 'room in a pipe',
};

function threadName({ process, system }: Thread): string {
  if (!process) return system.guest.kind === 'csd' ? 'kernel' : basename(system.guest.kernel.executable.path);
  const { name, pid, state, waitsFor } = process;
  const waiting = state === 'waiting' && waitsFor ? `, waiting for ${WAITS[waitsFor]}` : '';
  return `${name} (pid ${pid}${state === 'stopped' ? ', stopped' : waiting})`;
}

export function threadsOf(system: System): DebugProtocol.Thread[] {
  return Thread.all(system).map((thread) => ({ id: thread.id, name: threadName(thread) }));
}
