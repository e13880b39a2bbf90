import { expect, test } from 'vitest';
import { Lockstep, type Hazard } from './lockstep';

const lockstep = new Lockstep();

// Every program also faults in the middle of its blocks, and has its run cut at random steps.
test.each<[string, Hazard[], number]>([
  ['faults', [], 40],
  ['self-modifying code', ['selfModification'], 6],
  ['remapped pages', ['remapping'], 25],
  ['interrupts', ['interrupts'], 25],
  ['breakpoints, watchpoints and hooks', ['breakpoints'], 25],
  ['changed descriptors, gates and TSS', ['descriptors'], 25],
  ['snapshots', ['snapshots'], 15],
  ['all at once', ['remapping', 'interrupts', 'breakpoints', 'snapshots'], 20],
])('the translator keeps step with the interpreter: %s', (name, hazards, programs) => {
  const { machine } = lockstep.sides[1];
  const [steps, translated] = [lockstep.steps, machine.translatedSteps];
  for (let program = 0; program < programs; program++) lockstep.run(1000 * name.length + program, hazards);
  // Else it would compare the interpreter with itself.
  expect((machine.translatedSteps - translated) / (lockstep.steps - steps)).toBeGreaterThan(0.5);
});
