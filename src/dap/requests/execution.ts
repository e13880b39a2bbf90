import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Start } from '../../debugger/debugger';
import { explanationText } from '../../debugger/explain/explanation';
import { FRAME_EIP } from '../../debugger/stack/frame';
import { liveRegisters } from '../../debugger/stack/unwind';
import { currentThreadId, type Thread } from '../../debugger/thread';
import { writeRegister } from '../../debugger/variables/write';
import { hex } from '../../system/format';
import { fields, integer, natural, oneOf, optional } from '../arguments';
import { hasEnded, refused } from '../errors';
import type { Run } from '../run';
import type { Handler, Session } from '../session';
import { source } from './breakpoints';

const readStep = fields({
  threadId: optional(integer),
  granularity: optional(oneOf('statement', 'line', 'instruction')),
});

/** The references of this stop end here. */
function move(session: Session, start: Start): void {
  session.run.inspection.clear();
  session.afterResponse(start);
}

function stepping(plan: (run: Run, thread: Thread, byInstruction: boolean) => Start): Handler {
  return (session, args) => {
    const { threadId, granularity } = readStep(args, '');
    const run = session.stopped;
    move(session, plan(run, run.inspection.thread(threadId), granularity === 'instruction'));
  };
}

/** For a move that the protocol does not take to be one, the client must be told. */
function announcedMove(session: Session, start: Start): void {
  const threadId = currentThreadId(session.run.system);
  move(session, () => {
    session.connection.event('continued', { threadId, allThreadsContinued: true });
    start();
  });
}

export const EXECUTION_REQUESTS: Record<string, Handler> = {
  continue(session) {
    if (session.run.debugger.state.kind !== 'running') move(session, session.stopped.debugger.resume());
    return { allThreadsContinued: true };
  },
  next: stepping((run, thread, byInstruction) => run.debugger.step(thread, 'over', byInstruction)),
  stepIn: stepping((run, thread, byInstruction) => run.debugger.step(thread, 'into', byInstruction)),
  stepOut: stepping((run, thread, byInstruction) => run.debugger.step(thread, 'out', byInstruction)),
  stepBack: stepping((run, thread, byInstruction) => run.debugger.stepBack(thread, byInstruction)),
  reverseContinue: (session) => move(session, session.stopped.debugger.reverse()),

  pause(session) {
    const target = session.run.debugger;
    if (target.state.kind === 'ended') throw hasEnded();
    session.afterResponse(() => target.pause());
  },

  restartFrame(session, args) {
    const run = session.stopped;
    const { thread, frame } = run.inspection.viewpoint(fields({ frameId: natural })(args, '').frameId);
    move(session, run.debugger.restartFrame(thread, frame));
  },

  'csd/travel': (session, args) =>
    announcedMove(session, session.stopped.debugger.travel(fields({ step: natural })(args, '').step)),

  async gotoTargets(session, args): Promise<DebugProtocol.GotoTargetsResponse['body']> {
    const given = fields({ source, line: natural })(args, '');
    const { client } = session;
    const { debugger: target, inspection } = session.stopped;
    const thread = inspection.thread();
    const starts = await target.breakpoints.startsOfLine(
      client.ourPath(given.source.path),
      client.ourLine(given.line),
    );
    const targets = starts
      .filter(({ image, address }) => thread.imageAt(address) === image)
      .map(({ address, depth, line }) => ({
        id: inspection.gotoTargets.add(`${address}`, { address, depth }),
        label: thread.describe(address) ?? hex(address, 8),
        line: client.line(line),
        instructionPointerReference: hex(address, 8),
      }));
    return { targets };
  },

  goto(session, args) {
    const { threadId, targetId } = fields({ threadId: optional(integer), targetId: natural })(args, '');
    const run = session.stopped;
    const thread = run.inspection.thread(threadId);
    const { address, depth } = run.inspection.gotoTargets.get(targetId);
    if (!thread.isCurrent) throw refused('Only the process that is on the CPU can jump.');
    const { guest, machine } = run.system;
    const image = thread.imageAt(address);
    // A kernel of the user's may run some of its own code in ring 3.
    const isNear = guest.kind === 'own' && image === thread.imageAt(machine.cpu.pc);
    if (!isNear && (image?.role === 'program') !== (machine.cpu.cpl === 3)) {
      throw refused('A jump cannot change the ring. Step out of the kernel, or into it, first.');
    }
    const change = (): void => writeRegister(thread, liveRegisters(thread)[FRAME_EIP], address);
    move(session, run.debugger.jump(change, depth));
  },

  exceptionInfo(session): DebugProtocol.ExceptionInfoResponse['body'] {
    const { state } = session.stopped.debugger;
    const explanation = state.kind === 'stopped' ? state.cause.explanation : undefined;
    if (!explanation) throw refused('The program has not stopped at an exception.');
    const { id, title, cause, fix, signal, origin } = explanation;
    const lines = [cause, fix && `Likely fix: ${fix}`, origin && `See ${origin.file}:${origin.line}`];
    return {
      exceptionId: signal === undefined ? title : `${title}, ${signal}`,
      description: lines.filter(Boolean).join('\n'),
      breakMode: 'always',
      details: { typeName: id, message: explanationText(explanation) },
    };
  },
};
