/** Runs one random program on the interpreter and on the translator, and compares all their state as it goes. */
import assert from 'node:assert';
import { DS, ES, ESP, IF, SS } from '../../../src/machine/cpu/registers';
import type { Snapshot } from '../../../src/machine/machine';
import type { Stop } from '../../../src/machine/stop';
import { Random } from '../random';
import { Address, handlerOf, OPEN_PAGE, Rig, Selector, WITH_ERROR_CODE } from '../rig';
import { DATA_PAGES, randomProgram, type Program } from './programs';

const RECOVERY_PORT = 0xe0;
const TIMER_VECTOR = 0x20;
/** Where a slightly different copy of the two pages of code lies. */
const TWIN = 0x4000;
// push es; push ds; push edx; load DS and ES; add [data], eax; pop edx; pop ds; pop es; iret
const GATE = Buffer.from('061e52 ba10000000 8eda 8ec2 010500001200 5a1f07 cf'.replaceAll(' ', ''), 'hex');

export type Hazard =
  'selfModification' | 'remapping' | 'interrupts' | 'breakpoints' | 'descriptors' | 'snapshots';

/** One of the two machines, with a log of all that its observers have seen. */
class Side extends Rig {
  log: unknown[] = [];
  removals: (() => void)[] = [];
  saved?: Snapshot;
  program!: Program;
  period = Infinity;
  private readonly timer = this.machine.timers.create(() => {
    this.machine.setInterruptLine(true);
    this.timer.set(this.machine.time + this.period);
  });
  private readonly blank: Snapshot;

  constructor(translate: false | 'eager') {
    super(translate);
    const { machine, memory } = this;
    for (let vector = 0; vector < 256; vector++) {
      const dropCode = WITH_ERROR_CODE.includes(vector) ? [0x8d, 0x64, 0x24, 4] : [];
      memory.write(handlerOf(vector), Uint8Array.of(...dropCode, 0xe6, RECOVERY_PORT, 0xcf));
    }
    memory.write(handlerOf(0x80), GATE);
    memory.write8(handlerOf(TIMER_VECTOR), 0xcf);
    machine.ports.attach(RECOVERY_PORT, 1, { write: () => this.recover() });
    machine.interruptController = { acknowledge: () => (machine.setInterruptLine(false), TIMER_VECTOR) };
    machine.addFaultHook((fault) => this.note(fault.vector, fault.errorCode, fault.reason.check) % 16 === 0);
    // No instruction begins with two such bytes.
    memory.fill(Address.code, 2 * TWIN, 0xff);
    this.blank = machine.save();
  }

  start(program: Program, data: Uint8Array, period: number) {
    for (const remove of this.removals.splice(0)) remove();
    if (this.saved) this.machine.release(this.saved);
    this.saved = undefined;
    this.machine.restore(this.blank);
    this.program = program;
    this.memory.write(program.origin, program.bytes);
    this.memory.write(program.origin + TWIN, program.bytes);
    for (let at = 0; at < DATA_PAGES * 0x1000; at += data.length) this.memory.write(Address.data + at, data);
    this.timer.set((this.period = period));
  }

  /** Logs an event with the state in which it was seen, and gives the step. */
  note(...facts: unknown[]): number {
    const { cpu } = this;
    this.log.push(`${facts.join()} at ${cpu.steps}: ${cpu.registers.subarray(0, 10).join()} ${cpu.eflags}`);
    return cpu.steps;
  }

  /** Makes a handler return to the next piece of the program, with a usable stack and data segments. */
  private recover() {
    const { cpu, memory } = this;
    const { starts } = this.program;
    const frame = cpu.registers[ESP] >>> 0;
    const [eip, cs, flags] = this.readWords(frame, 3);
    this.writeWords(frame, [starts.find((start) => start > eip) ?? starts[0], cs, (flags & 0xcd5) | IF]);
    if (cs & 3) memory.write32(frame + 12, Address.stack);
    for (const index of [DS, ES]) cpu.setFlatSegment(index, Selector.userData);
  }
}

type Disturbance = (random: Random, side: Side) => void;

const DISTURBANCES: Partial<Record<Hazard, Disturbance>> = {
  selfModification(random, { memory, program }) {
    memory.write8(random.pick(program.starts) + 1 + random.below(4), random.word());
  },
  remapping(random, side) {
    const isCode = random.chance(40);
    const dataPage = () => Address.data + 0x1000 * random.below(DATA_PAGES);
    const page = isCode ? Address.code + 0x1000 * random.below(2) : dataPage();
    side.memory.write8(Address.code + TWIN + 0x1000 + random.below(8), random.word());
    const frame = isCode ? page + random.pick([0, TWIN]) : random.chance(95) ? dataPage() : Address.code;
    side.map(page, frame, OPEN_PAGE & ~(random.chance(isCode ? 8 : 30) ? random.pick([1, 2, 4]) : 0));
    // With no flush, the old translation must stay in use.
    if (random.chance(50)) side.cpu.mmu.invalidate(page);
    else if (random.chance(70)) side.cpu.cr3 = Address.directory;
  },
  breakpoints(random, side) {
    const { machine, removals } = side;
    const every = random.pick([1, 3, 1000]);
    const hit = (...facts: unknown[]) => side.note('hit', ...facts) % every === 0;
    const watched = Address.data + 0x1000 * random.below(DATA_PAGES) + random.below(48);
    removals.push(
      random.chance(70)
        ? machine.addBreakpoint({ address: random.pick(side.program.starts), hit })
        : machine.addWatchpoint({
            address: watched,
            size: 16,
            access: random.pick(['read', 'write', 'any']),
            hit,
          }),
    );
    if (random.chance(50))
      removals.push(machine.addTransferHook((transfer) => hit(...Object.values(transfer))));
    while (removals.length > 4) removals.shift()!();
  },
  descriptors(random, side) {
    const { memory, removals } = side;
    for (const undo of removals.splice(0)) undo();
    const [start, length] = random.pick([
      [Address.gdt + 8, 32],
      [Address.idt + 8 * 0x80, 8],
      [Address.tss + 4, 6],
    ]);
    const address = start + (random.chance(50) ? random.below(length) : (random.below(length) & ~7) + 5);
    const old = memory.read8(address);
    memory.write8(address, old ^ (1 << random.below(8)));
    removals.push(() => memory.write8(address, old));
  },
  snapshots(random, side) {
    if (side.saved && random.chance(50)) return side.machine.restore(side.saved);
    if (side.saved) side.machine.release(side.saved);
    side.saved = side.machine.save();
  },
};

function stateOf(side: Side, stop: Stop) {
  const { registers, tlb, ...rest } = side.cpu.save();
  return { stop: stop.kind, log: side.log.splice(0), registers: [...registers], tlb: [...tlb], ...rest };
}

export class Lockstep {
  readonly sides = [new Side(false), new Side('eager')];
  steps = 0;

  run(seed: number, hazards: readonly Hazard[], slices = 40) {
    const random = new Random(seed);
    const program = randomProgram(random, 10 + random.below(50), hazards.includes('selfModification'));
    const data = random.bytes(256).map((byte) => (seed % 3 === 0 ? byte & 1 : byte));
    const period = hazards.includes('interrupts') ? 20 + random.below(200) : Infinity;
    const ring = random.chance(70) ? 3 : 0;
    const disturbances = hazards.flatMap((hazard) => DISTURBANCES[hazard] ?? []);
    for (const side of this.sides) side.start(program, data, period);

    let stuck = true;
    for (let slice = 0; slice < slices; slice++) {
      const sliceSeed = random.word();
      const [expected, actual] = this.sides.map((side) => {
        const dice = new Random(sliceSeed);
        const { cpu, machine } = side;
        // A new start gets the program out of any loop.
        if (stuck || dice.chance(50)) {
          for (let index = 0; index < 8; index++) cpu.registers[index] = dice.operand();
          side.enter(ring, dice.pick(program.starts));
          if (dice.chance(10)) cpu.registers[ESP] += dice.below(48);
          cpu.eflags = (dice.word() & 0x8d5) | IF;
        }
        if (disturbances.length > 0 && dice.chance(25)) dice.pick(disturbances)(dice, side);
        const before = machine.steps;
        const stop = machine.run(1 + dice.below(400));
        this.steps += (machine.steps - before) / 2;
        return stateOf(side, stop);
      });
      const where = `seed ${seed}, slice ${slice}`;
      try {
        assert.deepStrictEqual(actual, expected);
      } catch (error) {
        throw new Error(`${where}: ${(error as Error).message}`, { cause: error });
      }
      this.compareMemory(where);
      stuck =
        ['tripleFault', 'halted', 'unsupported'].includes(expected.stop) ||
        !this.sides[0].cpu.segments[SS].wide;
    }
  }

  private compareMemory(where: string) {
    const [a, b] = this.sides.map(({ memory }) => memory);
    assert.deepStrictEqual(new Set(b.dirtyPages), new Set(a.dirtyPages), `${where}: the dirty pages differ`);
    for (const page of a.dirtyPages) {
      const [expected, actual] = [a, b].map(({ bytes }) => bytes.subarray(page << 12, (page + 1) << 12));
      if (Buffer.compare(expected, actual) === 0) continue;
      const address = (page << 12) + expected.findIndex((byte, index) => byte !== actual[index]);
      assert.fail(`${where}: memory differs at 0x${address.toString(16)}`);
    }
  }
}
