import { expect, test } from 'vitest';
import { Lockstep, type Hazard } from './lockstep';

/** Every program also faults in the middle of its blocks, and has its run cut at random steps. */
const KINDS: [name: string, hazards: Hazard[], programs: number][] = [
  ['faults', [], 30],
  ['self-modifying code', ['selfModification'], 5],
  ['remapped pages', ['remapping'], 15],
  ['interrupts', ['interrupts'], 15],
  ['breakpoints, watchpoints and hooks', ['breakpoints'], 15],
  ['changed descriptors, gates and TSS', ['descriptors'], 15],
  ['snapshots', ['snapshots'], 10],
  ['all at once', ['remapping', 'interrupts', 'breakpoints', 'snapshots'], 15],
];

/** `scale` multiplies the number of programs. */
export function testLockstep(scale: number) {
  const lockstep = new Lockstep();
  test.each(KINDS)('the translator keeps step with the interpreter: %s', (name, hazards, programs) => {
    const { machine } = lockstep.sides[1];
    const [steps, translated] = [lockstep.steps, machine.translatedSteps];
    for (let program = 0; program < scale * programs; program++)
      lockstep.run(1000 * name.length + program, hazards);
    // Else it would compare the interpreter with itself.
    expect((machine.translatedSteps - translated) / (lockstep.steps - steps)).toBeGreaterThan(0.5);
  });
}
