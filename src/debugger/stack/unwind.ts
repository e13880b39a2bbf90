import { EBP, EBX, EDI, ESI, ESP, SS } from '../../machine/cpu/registers';
import { compiledLink } from '../c';
import { callBefore, FIRST_SEGMENT, REGISTER_COUNT } from '../code/decode';
import type { Thread } from '../thread';
import {
  FRAME_CS,
  FRAME_EFLAGS,
  FRAME_EIP,
  ringOf,
  type Crossing,
  type FrameRegisters,
  type MachineFrame,
} from './frame';
import { Links, Trust, type Link } from './links';
import { asRegister, heldAt } from './recover';
import { FIRST_IRQ_VECTOR, interruptHandlers } from './vectors';

const FRAME_SS = FIRST_SEGMENT + SS;

/** The registers of the CPU, in a frame's numbering. */
export function liveRegisters({ system }: Thread): FrameRegisters {
  const { cpu } = system.machine;
  const selectors = cpu.segments.map(({ selector }) => selector);
  return [...cpu.registers.subarray(0, FIRST_SEGMENT), ...selectors, cpu.eflags, cpu.eip].map(
    (value, register) => ({ value: value >>> 0, home: { register } }),
  );
}

/** Where its caller is has not been worked out. */
export function innermostFrame(thread: Thread): MachineFrame {
  const saved = thread.process?.saved;
  if (!saved) {
    const { pc } = thread.system.machine.cpu;
    return { pc, site: thread.linkedAddress(pc), registers: liveRegisters(thread) };
  }
  const registers: FrameRegisters = [];
  const kept = { [EBX]: saved.ebx, [ESP]: saved.esp, [EBP]: saved.ebp, [ESI]: saved.esi, [EDI]: saved.edi };
  for (const [register, value] of Object.entries(kept)) registers[Number(register)] = { value };
  registers[FRAME_EIP] = { value: saved.eip };
  return { pc: saved.eip, site: saved.eip - 1, registers };
}

function mostTrusted(links: Iterable<Link>): Link | undefined {
  let best: Link | undefined;
  for (const link of links) {
    if (link.trust > (best?.trust ?? Trust.none)) best = link;
    if (link.trust === Trust.certain) break;
  }
  return best;
}

function findLink(links: Links): Link | undefined {
  const called = mostTrusted(links.fromEntries());
  if (called?.trust === Trust.certain) return called;
  const exact = links.fromHandlers() ?? (called?.trust === Trust.likely ? called : undefined);
  if (exact) return exact;
  const onward = mostTrusted(links.towardsExits());
  if (onward?.trust === Trust.certain) return onward;
  if (onward?.trust === Trust.likely && !links.isOutermost()) return onward;
  const scanned = links.byScanning();
  if (scanned?.trust === Trust.certain || links.isOutermost()) return scanned;
  // What the code's own depth points at is better than a word that may be left from an earlier call.
  const followed = mostTrusted([called, onward].filter((link) => link !== undefined));
  if (followed?.trust === Trust.otherCall) return followed;
  return scanned ?? links.byTaskState() ?? followed;
}

/** A compiler's own account of the frame is believed, but nothing calls an image's entry point. */
function linkOf(thread: Thread, frame: MachineFrame, links: Links): Link | undefined {
  const compiled = compiledLink(thread, frame);
  if (!compiled) return findLink(links);
  if (compiled.entry === thread.imageAt(frame.site)?.executable.entry) {
    const returnAddress = thread.memory.read32(compiled.base) ?? 0;
    if (!callBefore(thread.codeAt(returnAddress - 1).read, returnAddress)) return undefined;
  }
  return { ...compiled, trust: Trust.certain, registers: () => compiled.registers };
}

/** What was saved on the way in; for a register that was not, what will be restored on the way out. */
function savedRegisters(frame: MachineFrame, link: Link, links: Links): FrameRegisters {
  const registers = link.registers?.() ?? [];
  let onward: FrameRegisters | undefined;
  return Array.from({ length: REGISTER_COUNT }, (_, register) => {
    if (registers[register]) return registers[register];
    if (register >= FIRST_SEGMENT && !link.vectors) return frame.registers[register];
    onward ??= [...links.towardsExits()].find(({ base }) => base === link.base)?.registers?.() ?? [];
    const held = onward[register];
    // A register that the routine has changed, and will leave so, no longer holds the caller's value.
    return link.registers && held === frame.registers[register] && link.entry !== undefined
      ? undefined
      : held;
  });
}

function crossingOf(
  thread: Thread,
  frame: MachineFrame,
  { base, vectors = [] }: Link,
  links: Links,
): Crossing {
  const made = links.interruptAt(base);
  const place = { address: base, toRing: ringOf(frame), fromRing: (thread.memory.read8(base + 4) ?? 0) & 3 };
  if (made !== undefined && (vectors.length === 0 || vectors.includes(made))) {
    return { ...place, kind: 'software', vector: made };
  }
  if (vectors.length !== 1) return { ...place, kind: 'unknown' };
  const [vector] = vectors;
  if (vector === thread.system.calls.vector) return { ...place, kind: 'unknown', vector };
  return { ...place, kind: vector < FIRST_IRQ_VECTOR ? 'exception' : 'irq', vector };
}

function callerOf(thread: Thread, frame: MachineFrame, link: Link, links: Links): MachineFrame | undefined {
  const { base } = link;
  const registers = savedRegisters(frame, link, links);
  const pc = (registers[FRAME_EIP] = heldAt(thread, base))?.value;
  if (pc === undefined) return undefined;
  const { crossing } = frame;
  registers[ESP] = { value: base + (crossing ? 12 : 4) };
  if (crossing) {
    registers[FRAME_CS] = asRegister(FRAME_CS, heldAt(thread, base + 4));
    registers[FRAME_EFLAGS] = heldAt(thread, base + 8);
    if (crossing.fromRing !== crossing.toRing) {
      registers[ESP] = heldAt(thread, base + 12);
      registers[FRAME_SS] = asRegister(FRAME_SS, heldAt(thread, base + 16));
    }
  }
  const site = thread.linkedAddress(pc) - (crossing && crossing.kind !== 'software' ? 0 : 1);
  return registers[ESP] && { pc, site, registers };
}

/**
 * A thread's frames from the innermost outwards, through every ring. Nothing is recorded while the guest
 * runs: each frame is worked out from the code and the stack, so it is as right after a `fork` or a
 * journey into the past as at any other time.
 */
export function* unwind(thread: Thread): Generator<MachineFrame, void> {
  let known: Map<number, number[]> | undefined;
  const handlers = (): Map<number, number[]> => (known ??= interruptHandlers(thread));
  let inner: MachineFrame | undefined;
  for (let frame: MachineFrame | undefined = innermostFrame(thread); frame;) {
    const links: Links = new Links(thread, frame, handlers);
    let link: Link | undefined = linkOf(thread, frame, links);
    // Each step leads up the stack or out of the ring, so that no damage can make the walk endless.
    if (link && inner && ringOf(frame) <= ringOf(inner) && link.base <= inner.base!) link = undefined;
    frame.entry = link?.vectors?.length === 1 ? link.entry : (links.entry() ?? link?.entry);
    frame.base = link?.base;
    if (link?.vectors) frame.crossing = crossingOf(thread, frame, link, links);
    yield frame;
    inner = frame;
    frame = link && callerOf(thread, frame, link, links);
  }
}
