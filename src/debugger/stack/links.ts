/** The ways of finding where a frame's return address lies. Each proposes links, and rates them. */
import { ESP } from '../../machine/cpu/registers';
import { isLocalLabel } from '../../system/image';
import type { CodeMap } from '../code/code-map';
import { callBefore, interruptBefore } from '../code/decode';
import type { State } from '../code/state';
import type { Thread } from '../thread';
import { ringOf, stackPointerOf, type FrameRegisters, type MachineFrame } from './frame';
import { asRegister, constantsFound, entryStackPointer, registersAtEntry, resolve } from './recover';
import { pushesErrorCode } from './vectors';

/** How many labels before an instruction are tried as the start of its routine. */
const NEAREST_LABELS = 64;
const SCANNED_BYTES = 64 * 1024;
/** For code that the entry point reaches, which most likely has no caller. */
const SCANNED_AT_START = 256;
/** A wrapper may move ESP past its return address for a moment, to hand on its caller's arguments. */
const DROPPED_BYTES = 4;
const RESERVED_FLAGS = 0xffc0802a;
const TSS_ESP0 = 4;
const RING_CHANGE_BYTES = 20;

export const Trust = {
  none: 0,
  /** The word is an address of code. */
  code: 1,
  /** It follows a call of something else, which may have jumped here. */
  otherCall: 2,
  /** It follows an indirect call, or one that leads to an indirect jump; or it looks like an interrupt's frame. */
  likely: 3,
  /** It follows a call that leads here. */
  certain: 4,
} as const;

export interface Link {
  /** Where the return address lies. */
  base: number;
  trust: number;
  entry?: number;
  /** Set if the CPU pushed it. Empty where the handler is not known. */
  vectors?: number[];
  /** The caller's registers, as far as this way knows them. */
  registers?: () => FrameRegisters;
}

export class Links {
  private readonly code: CodeMap;
  /** The frame's next instruction, or its call if nothing follows that. */
  private readonly address: number;

  constructor(
    private readonly thread: Thread,
    private readonly frame: MachineFrame,
    private readonly handlers: () => Map<number, number[]>,
  ) {
    this.code = thread.codeAt(frame.site);
    const pc = thread.linkedAddress(frame.pc);
    const { read } = this.code;
    const maker = frame.site === pc ? undefined : (callBefore(read, pc) ?? interruptBefore(read, pc));
    this.address = maker?.address ?? pc;
  }

  /** The start of the routine that holds the instruction. */
  entry(): number | undefined {
    return this.nearestEntries().find((entry) => this.stateFrom(entry));
  }

  /** Whether the instruction is reached from the image's entry point, where no call leads. */
  isOutermost(): boolean {
    const start = this.code.image?.executable.entry;
    return start !== undefined && !this.code.isRoutine(start) && this.stateFrom(start) !== undefined;
  }

  /** Follows the stack pointer from the start of each routine that leads to the instruction. */
  *fromEntries(): Generator<Link> {
    for (const entry of this.nearestEntries()) {
      if (entry === this.code.image?.executable.entry || this.isHandler(entry)) continue;
      const state = this.stateFrom(entry);
      const base = state && entryStackPointer(state, this.frame);
      if (base !== undefined) yield this.linkFrom(entry, base, this.rateCall(base));
    }
  }

  /** The same from each handler in the IDT. Stubs that share code differ in what they pushed. */
  fromHandlers(): Link | undefined {
    if (ringOf(this.frame) === 3) return undefined;
    let best: { link: Link; score: number } | undefined;
    for (const [entry, vectors] of this.handlers()) {
      const state = this.thread.codeAt(entry).routineFrom(entry, true).states.get(this.address);
      const entryEsp = state && entryStackPointer(state, this.frame);
      if (!state || entryEsp === undefined) continue;
      for (const hasCode of new Set(vectors.map(pushesErrorCode))) {
        const base = entryEsp + (hasCode ? 4 : 0);
        if (!this.isInterruptFrame(base)) continue;
        const own = vectors.filter((vector) => pushesErrorCode(vector) === hasCode);
        const made = this.interruptAt(base);
        const score =
          2 * constantsFound(this.thread, state, entryEsp) + Number(made !== undefined && own.includes(made));
        const registers = (): FrameRegisters => registersAtEntry(this.thread, this.frame, state, entryEsp);
        if (score === best?.score) best.link.vectors!.push(...own);
        else if (!best || score > best.score) {
          best = { link: { base, trust: Trust.likely, entry, vectors: own, registers }, score };
        }
      }
    }
    return best?.link;
  }

  /** Follows the stack pointer on from the instruction, to each `ret` or `iret`. */
  *towardsExits(): Generator<Link> {
    const { thread, frame } = this;
    const { states, exits } = this.code.routineFrom(thread.linkedAddress(frame.pc));
    for (const exit of exits) {
      const state = states.get(exit.address)!;
      const base = resolve(thread, frame, state.registers[ESP])?.value;
      if (base === undefined || base < stackPointerOf(frame) - DROPPED_BYTES) continue;
      const registers = (): FrameRegisters =>
        state.registers.map((value, register) => asRegister(register, resolve(thread, frame, value)));
      if (exit.flow === 'return') yield { base, trust: this.rateCall(base), registers };
      else if (this.isInterruptFrame(base)) yield { base, trust: Trust.likely, vectors: [], registers };
    }
  }

  /** Searches the stack for a return address whose call leads here; failing that, for one that may. */
  byScanning(): Link | undefined {
    const top = stackPointerOf(this.frame);
    const isOutermost = this.isOutermost();
    const bytes = this.thread.memory.read(top, isOutermost ? SCANNED_AT_START : SCANNED_BYTES);
    const words = new DataView(bytes.buffer, bytes.byteOffset);
    const isLost = !this.code.image?.isCode(this.address);
    const wanted = isLost ? Trust.otherCall : Trust.certain;
    const ratings = new Map<number, number>();
    let likely: Link | undefined;
    // A push of a word leaves the stack on a multiple of two.
    for (let offset = 0; offset + 4 <= bytes.length; offset += 2) {
      const word = words.getUint32(offset, true);
      if (word === 0) continue;
      if (!ratings.has(word)) ratings.set(word, this.rateCall(top + offset));
      const link = { base: top + offset, trust: ratings.get(word)! };
      if (link.trust >= wanted) {
        const entry = this.callAt(link.base)?.target;
        // An indirect call that is nearer belongs to a routine that recursion has entered again.
        if (likely && !this.entry()) return likely;
        return entry === undefined || isLost ? link : this.linkFrom(entry, link.base, link.trust);
      }
      if (link.trust === Trust.likely) likely ??= link;
    }
    return isOutermost ? undefined : likely;
  }

  /** The frame that the CPU pushed on entering ring 0, found through the TSS. */
  byTaskState(): Link | undefined {
    const { tr } = this.thread.system.machine.cpu;
    if (ringOf(this.frame) !== 0 || !tr.usable) return undefined;
    const base = (this.thread.memory.read32(tr.base + TSS_ESP0) ?? 0) - RING_CHANGE_BYTES;
    const depth = base - stackPointerOf(this.frame);
    const isFromUser = depth >= 0 && depth < SCANNED_BYTES && (this.word(base + 4) & 3) === 3;
    return isFromUser && this.isInterruptFrame(base) ? { base, trust: Trust.likely, vectors: [] } : undefined;
  }

  private linkFrom(entry: number, base: number, trust: number): Link {
    const state = this.stateFrom(entry);
    return {
      base,
      trust,
      entry,
      registers: state && (() => registersAtEntry(this.thread, this.frame, state, base)),
    };
  }

  private stateFrom(entry: number): State | undefined {
    return this.code.routineFrom(entry).states.get(this.address);
  }

  private isHandler(entry: number): boolean {
    return ringOf(this.frame) < 3 && this.handlers().has(entry);
  }

  /** The labels that may begin the instruction's routine: those that are called first, nearest first. */
  private nearestEntries(): number[] {
    const { image } = this.code;
    if (!image?.isCode(this.address)) return [];
    const called: number[] = [];
    const others: number[] = [];
    let found = image.symbolAt(this.address);
    for (let count = 0; found && count < NEAREST_LABELS; count++) {
      const { symbol } = found;
      const isKnown = symbol.value === image.executable.entry || this.isHandler(symbol.value);
      if (isKnown || this.code.isRoutine(symbol.value)) called.push(symbol.value);
      else if (!isLocalLabel(symbol)) others.push(symbol.value);
      if (called.length === 3 || (symbol.type === 'function' && symbol.size > 0)) break;
      found = image.symbolAt(symbol.value - 1);
    }
    return [...called, ...others.slice(0, 8)];
  }

  private word(address: number): number {
    return this.thread.memory.read32(address) ?? 0;
  }

  private callAt(base: number): ReturnType<typeof callBefore> {
    const address = this.word(base);
    return this.thread.imageAt(address - 1) && callBefore(this.thread.codeAt(address - 1).read, address);
  }

  /** The vector of the `int` that the return address at `base` follows. */
  interruptAt(base: number): number | undefined {
    const address = this.word(base);
    return interruptBefore(this.thread.codeAt(address - 1).read, address)?.vector;
  }

  private rateCall(base: number): number {
    const address = this.word(base);
    const image = this.thread.imageAt(address - 1);
    // With no symbols for the caller, as for a kernel's unknown programs, only memory can tell.
    if (!image) return !this.code.image && callBefore(this.code.read, address) ? Trust.otherCall : Trust.none;
    if (!image.isCode(address - 1)) return Trust.none;
    const call = this.callAt(base);
    if (!call) return Trust.code;
    if (call.target === undefined) return Trust.likely;
    if (image !== this.code.image) return Trust.otherCall;
    const { states, open } = this.code.routineFrom(call.target);
    return states.has(this.address) ? Trust.certain : open ? Trust.likely : Trust.otherCall;
  }

  private isInterruptFrame(base: number): boolean {
    const selector = this.word(base + 4) & 0xffff;
    const { limit } = this.thread.system.machine.cpu.gdtr;
    const isSelector = (selector & 4) !== 0 || (selector >= 8 && selector <= limit);
    return isSelector && (selector & 3) >= ringOf(this.frame) && (this.word(base + 8) & RESERVED_FLAGS) === 2;
  }
}
