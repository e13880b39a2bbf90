import { toBase64 } from '../../host/byte-strings';
import { base64, between, fields, listOf, natural, oneOf, optional } from '../arguments';
import { refused } from '../errors';
import type { Requests } from '../protocol';
import type { Session } from '../session';

type Handlers = {
  [Name in Exclude<keyof Requests, 'csd/travel'>]: (
    session: Session,
    args: unknown,
  ) => Requests[Name]['body'] | void;
};

/** Our own requests: the views of the gate, the screen and the terminal. */
export const GATE_REQUESTS: Handlers = {
  'csd/syscallTable': ({ run }) => run.debugger.views.table(),
  'csd/gate': ({ run }) => run.debugger.views.picture(),
  'csd/status': ({ run }) => run.debugger.views.status(),

  'csd/transitions'({ run }, args) {
    const kinds = optional(listOf(oneOf('syscall', 'irq', 'fault', 'return', 'timer')));
    return run.debugger.views.transitions(
      fields({ kinds, start: optional(natural), count: natural })(args, ''),
    );
  },

  'csd/screen'({ run }) {
    const screen = run.system.pc.screen();
    return { ...screen, cells: toBase64(screen.cells) };
  },

  'csd/keyboard'({ run }, args) {
    run.system.pc.pressKeys(fields({ scanCodes: listOf(between(0, 255)) })(args, '').scanCodes);
  },

  'csd/terminalInput'({ run }, args) {
    if (!run.console.receive(fields({ data: base64 })(args, '').data)) {
      throw refused('The program is not waiting for input.');
    }
  },

  'csd/terminalInterrupt'(session) {
    const { system, debugger: target } = session.run;
    // A kernel of the user's has no signals, so the key does what it does in a debugger.
    if (!system.guest.interrupt()) session.afterResponse(() => target.pause());
  },

  'csd/terminalShown': ({ run }, args) => run.console.noteShown(fields({ bytes: natural })(args, '').bytes),
};
