import { currentThreadId } from '../../debugger/thread';
import { fields, optional, record } from '../arguments';
import { CAPABILITIES } from '../capabilities';
import { Client } from '../client';
import { alreadyLaunched, notLaunched, refused } from '../errors';
import type { Handler } from '../session';

export const LIFECYCLE_REQUESTS: Record<string, Handler> = {
  initialize(session, args) {
    session.client = new Client(args);
    session.afterResponse(() => session.connection.event('initialized'));
    return CAPABILITIES;
  },

  launch(session, args) {
    if (session.runIfAny) throw alreadyLaunched();
    return session.launch(args);
  },

  attach() {
    throw refused('The program runs inside CSD Debugger, so there is nothing to attach to. Use "launch".');
  },

  configurationDone: (session) => session.noteConfigured(),

  async restart(session, args) {
    const given = fields({ arguments: optional(record) })(args, '').arguments ?? session.launchArguments;
    if (given === undefined) throw notLaunched();
    const old = session.runIfAny;
    old?.forgetThreads();
    if (old?.debugger.state.kind === 'stopped') {
      session.connection.event('continued', {
        threadId: currentThreadId(old.system),
        allThreadsContinued: true,
      });
    }
    try {
      await session.launch(given);
    } catch (error) {
      await session.endRun();
      session.afterResponse(() => session.connection.event('terminated'));
      throw error;
    }
  },

  async terminate(session) {
    await session.endRun();
    session.afterResponse(() => session.connection.event('terminated'));
  },
};
