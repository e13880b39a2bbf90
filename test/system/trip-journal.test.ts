import { describe, expect, test } from 'vitest';
import type { System } from '../../src/system/system';
import { Random } from '../machine/random';
import { call, EXIT, program } from '../support/programs';
import { launchSource, runSource } from '../support/run';

const [GETPID, CLOSE, NO_SUCH_CALL] = [20, 6, 100];
const ROUNDS = 4000;
/** Calls that succeed, that fail, that point at memory, and that lie beyond the table. */
const OTHER_CALLS = [call(24), call(45, 0), call(64), call(4, 9, 'esp', 0), call(200), call(9999), call(-1)];

/** Parent and child each make the calls in a loop, while the timer switches between them. */
function twoLoops(calls: string[]) {
  return program(
    `${call(2)} | mov ebp, ${ROUNDS} | again: | ${calls.join('\n')} | dec ebp | jnz again | ${call(7, -1, 0, 0)} | ${EXIT}`,
  );
}

/** A second hook makes the machine report each transfer as it happens. */
const reportEach = ({ machine }: System) => void machine.addTransferHook(() => false);

function countJournaled({ machine }: System) {
  const watcher = machine.journal.watcher!;
  const { completed } = watcher;
  const journaled = { batches: 0 };
  watcher.completed = (trips) => (journaled.batches++, completed(trips));
  return journaled;
}

function observed({ machine, calls, transitions }: System) {
  const { present } = transitions!;
  const first = Math.max(0, present - 100);
  return {
    steps: machine.steps,
    present,
    kind: transitions!.presentKind,
    call: calls.inProgress(),
    counts: Array.from({ length: calls.table.length }, (_, number) => calls.countsOf(number)),
    rows: Array.from({ length: present - first }, (_, index) => transitions!.at(first + index)),
  };
}

describe('calls that are told late', () => {
  test.each([1, 2, 3])('leave what calls told at once do, forwards and back (seed %d)', async (seed) => {
    const random = new Random(seed);
    const others = Array.from({ length: 3 }, () => random.pick(OTHER_CALLS));
    const text = twoLoops([call(GETPID, 'ebp'), call(CLOSE, 99), ...others]);
    const options = { debugging: true, historyMegabytes: 64 };
    const { system: late } = await launchSource(text, options);
    const { system: prompt } = await launchSource(text, { ...options, prepare: reportEach });
    const journaled = countJournaled(late);
    const seen = [];
    for (let ended = false; !ended;) {
      const steps = random.below(random.pick([60, 100_000]));
      ended = late.outcomeOf(late.history!.run(steps)) !== undefined;
      prompt.history!.run(steps);
      seen.push(structuredClone(observed(prompt)));
      expect(observed(late)).toEqual(seen.at(-1));
    }
    expect(journaled.batches).toBeGreaterThan(0);
    expect(late.calls.countsOf(GETPID)).toEqual({ calls: 2 * ROUNDS, errors: 0 });
    expect(late.calls.countsOf(CLOSE)).toEqual({ calls: 2 * ROUNDS, errors: 2 * ROUNDS });
    for (let count = 0; count < 5; count++) {
      const earlier = random.pick(seen);
      await late.history!.goTo(earlier.steps);
      expect(observed(late)).toEqual(earlier);
    }
  });

  test('are none that a listener heeds', async () => {
    const heard = { entries: 0, failures: 0 };
    let journaled = { batches: 0 };
    await runSource(twoLoops([call(GETPID), call(24), call(NO_SUCH_CALL)]), {
      prepare(system) {
        system.calls.listen({
          heeds: (number) => number === GETPID,
          entered: ({ number }) => ((heard.entries += Number(number === GETPID)), false),
        });
        system.calls.listen({
          heeds: (_, failed) => failed,
          returned: ({ number }) => ((heard.failures += Number(number === NO_SUCH_CALL)), false),
        });
        journaled = countJournaled(system);
      },
    });
    expect(journaled.batches).toBeGreaterThan(0);
    expect(heard).toEqual({ entries: 2 * ROUNDS, failures: 2 * ROUNDS });
  });
});
