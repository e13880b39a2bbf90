import { EXECVE, findCall, isPointerType } from '../../calls/catalogue';
import { isErrorResult } from '../../calls/errors';
import { gateOffsetOf, PRESENT } from '../../machine/cpu/descriptor';
import { EAX, EBP, EBX, ECX, EDI, EDX, ESI, ESP } from '../../machine/cpu/registers';
import type { Transfer } from '../../machine/hooks';
import { PAGE_MASK, PAGE_SIZE } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Note, Patience, PATIENT_NUMBERS, type Trips } from '../../machine/trip-journal';
import type { Guest } from '../guest';
import { PerProcess } from '../per-process';
import type { ReadUser } from './arguments';
import { decodeCall } from './decode';
import type { Call, CallListener, DecodedCall } from './model';
import type { CallTable } from './table';

/** The registers of arguments 1 to 6, as indexes. */
export const ARGUMENT_INDEXES = [EBX, ECX, EDX, ESI, EDI, EBP] as const;

const INT_LENGTH = 2;

/** Told of every transfer, in one of two ways. */
export interface TransferObserver {
  /** `call` is the one that it entered or returned from. */
  transferred(transfer: Readonly<Transfer>, owner: number, call: Call | undefined): void;
  /** Whole calls, none of which points at memory. */
  completed(trips: Readonly<Trips>, owner: number): void;
}

interface CallRecord extends Call {
  active: boolean;
}

function newRecord(): CallRecord {
  return {
    number: 0,
    pid: 0,
    registers: new Int32Array(8),
    step: 0,
    ring: 0,
    eip: 0,
    frame: 0,
    asMade: undefined,
    active: false,
  };
}

/** Follows system calls from outside the guest, by the interrupts and returns that the CPU reports. */
export class CallMonitor {
  observer?: TransferObserver;

  /** For each slot, its calls and then its errors. */
  private readonly counts: Float64Array;
  private readonly records = new PerProcess(newRecord, (call) => ({
    ...call,
    registers: call.registers.slice(),
  }));
  private readonly isCsd: boolean;
  private listeners: readonly CallListener[] = [];
  private entering: readonly CallListener[] = [];
  private returning: readonly CallListener[] = [];
  private started = false;
  /** Who last arrived in ring 3. By the time that the journal tells of its calls, CSD may have chosen another. */
  private latestUser = 0;

  constructor(
    private readonly machine: Machine,
    private readonly guest: Guest,
    readonly table: CallTable,
    readonly vector: number,
  ) {
    this.isCsd = guest.kind === 'csd';
    this.counts = new Float64Array(2 * table.length);
    machine.addPart(this.records);
    machine.addPart({ save: () => this.counts.slice(), restore: (counts) => this.counts.set(counts) });
    machine.addPart({ save: () => this.latestUser, restore: (owner) => (this.latestUser = owner) });
  }

  /** A run that nobody watches pays nothing, so calls are followed only from here on. */
  start(): void {
    if (this.started) return;
    this.started = true;
    this.latestUser = this.owner();
    this.machine.addTransferHook(this.follow);
    this.machine.journal.watcher = {
      hook: this.follow,
      vector: this.vector,
      completed: (trips) => this.complete(trips),
      begun: (transfer) => this.enter(transfer, this.journalOwner()),
    };
    this.setListeners([]);
  }

  listen(listener: CallListener): () => void {
    this.start();
    this.setListeners([...this.listeners, listener]);
    return () => this.setListeners(this.listeners.filter((other) => other !== listener));
  }

  /** The call that a process, by default the current one, is in. */
  inProgress(pid?: number): Readonly<Call> | undefined {
    const record = this.records.peek(this.isCsd && pid !== undefined ? pid : this.owner());
    return record?.active ? record : undefined;
  }

  countsOf(number: number): { calls: number; errors: number } {
    return { calls: this.counts[2 * number] ?? 0, errors: this.counts[2 * number + 1] ?? 0 };
  }

  /** Whether a call's arguments must be read while memory still holds them. */
  pointsAtMemory(number: number): boolean {
    return this.isCsd && !!findCall(number)?.arguments.some(({ type }) => isPointerType(type));
  }

  nameOf(number: number): string | undefined {
    return this.table.nameOf(number);
  }

  numberOf(name: string): number | undefined {
    return this.table.numberOf(name);
  }

  /** Where the IDT sends the vector now. */
  gateAddress(): number | undefined {
    const { cpu, linear } = this.machine;
    if (this.vector * 8 + 7 > cpu.idtr.limit) return undefined;
    const entry = cpu.idtr.base + this.vector * 8;
    const high = linear.read32(entry + 4) ?? 0;
    return high & PRESENT ? gateOffsetOf(linear.read32(entry) ?? 0, high) >>> 0 : undefined;
  }

  /** Reads the call's strings from the caller's memory as it is now. `result` is EAX, signed. */
  decode(call: Pick<Call, 'number' | 'registers'> & Partial<Call>, result?: number): DecodedCall {
    const values = ARGUMENT_INDEXES.map((index) => call.registers[index] >>> 0);
    const decoded = this.decodeValues(call.number, values, this.userReader(call.pid), result);
    return call.asMade && !decoded.result?.error ? { ...call.asMade, result: decoded.result } : decoded;
  }

  decodeValues(number: number, values: readonly number[], read: ReadUser, result?: number): DecodedCall {
    const known = this.isCsd ? findCall(number) : undefined;
    return decodeCall(
      { number, name: this.nameOf(number), known, values, read, followsLinux: this.isCsd },
      result,
    );
  }

  private setListeners(listeners: readonly CallListener[]): void {
    this.listeners = listeners;
    this.entering = listeners.filter((listener) => listener.entered);
    this.returning = listeners.filter((listener) => listener.returned);
    const isHeeded = (number: number, failed: boolean): boolean =>
      listeners.some((listener) => listener.heeds?.(number, failed) ?? true);
    const { patience } = this.machine.journal;
    for (let number = 0; number < PATIENT_NUMBERS; number++) {
      if (this.pointsAtMemory(number) || isHeeded(number, false)) patience[number] = Patience.none;
      else patience[number] = isHeeded(number, true) ? Patience.unlessNegative : Patience.always;
    }
  }

  private complete(trips: Readonly<Trips>): void {
    const { notes, length } = trips;
    const { counts } = this;
    const owner = this.journalOwner();
    for (let at = 0; at < length; at += 2 * Note.words) {
      const index = 2 * notes[at + EAX];
      if (index >= counts.length) continue;
      counts[index]++;
      if (isErrorResult(notes[at + Note.words + EAX])) counts[index + 1]++;
    }
    this.records.of(owner).active = false;
    this.observer?.completed(trips, owner);
  }

  private journalOwner(): number {
    return this.isCsd ? this.latestUser : this.owner();
  }

  /** What tells processes apart: the pid, or under a kernel of the user's, the address space. */
  private owner(): number {
    return this.isCsd ? this.guest.currentPid() : this.machine.cpu.cr3 >>> 12;
  }

  /** A trace must not show the kernel's memory to a program that points at it. */
  private userReader(pid: number | undefined): ReadUser {
    const { machine, guest } = this;
    const isOther = pid !== undefined && pid !== guest.currentPid();
    const process = isOther ? guest.processes().find((candidate) => candidate.pid === pid) : undefined;
    const space = process ? machine.addressSpace(process.cr3) : machine.linear;
    return (address, length) => {
      let open = 0;
      while (open < length && space.walk(address + open)?.user !== false) {
        open += PAGE_SIZE - ((address + open) & PAGE_MASK);
      }
      return space.read(address >>> 0, Math.min(open, length));
    };
  }

  // What runs at every change of ring is in closures, for which the engine treats `this` as a constant.

  private readonly follow = (transfer: Readonly<Transfer>): boolean => {
    const owner = this.owner();
    if (transfer.toRing === 3) this.latestUser = owner;
    if (transfer.kind === 'software' && transfer.vector === this.vector) return this.enter(transfer, owner);
    if (transfer.kind === 'iret') {
      const call = this.records.of(owner);
      if (call.active && transfer.toRing === call.ring && this.isBackAt(call))
        return this.leave(transfer, owner, call);
    }
    this.observer?.transferred(transfer, owner, undefined);
    return false;
  };

  /** In CSD, a process that is in a call reaches ring 3 only by ending it, though `execve` arrives elsewhere. */
  private isBackAt(call: Call): boolean {
    if (this.isCsd && call.ring === 3) return true;
    const { cpu } = this.machine;
    return cpu.eip === call.eip + INT_LENGTH && cpu.registers[ESP] === call.registers[ESP];
  }

  private readonly enter = (transfer: Readonly<Transfer>, owner: number): boolean => {
    const { cpu } = this.machine;
    const call = this.records.of(owner);
    if (call.active && call.ring > transfer.fromRing) {
      // A handler's own `int 80h` is part of the call that it serves.
      this.observer?.transferred(transfer, owner, undefined);
      return false;
    }
    const now = cpu.registers;
    const kept = call.registers;
    const number = now[EAX] >>> 0;
    // Written out, as a loop would check both arrays at each turn, and this runs at every call.
    kept[EAX] = number;
    kept[ECX] = now[ECX];
    kept[EDX] = now[EDX];
    kept[EBX] = now[EBX];
    kept[ESP] = transfer.fromEsp;
    kept[EBP] = now[EBP];
    kept[ESI] = now[ESI];
    kept[EDI] = now[EDI];
    call.number = number;
    call.pid = this.isCsd ? owner : 0;
    call.step = transfer.step;
    call.ring = transfer.fromRing;
    call.eip = transfer.fromEip >>> 0;
    call.frame = now[ESP] >>> 0;
    call.active = true;
    call.asMade = undefined;
    if (number === EXECVE && this.isCsd) call.asMade = this.decode(call);
    if (number < this.table.length) this.counts[2 * number]++;
    this.observer?.transferred(transfer, owner, call);
    let stop = false;
    const { entering } = this;
    for (let index = 0; index < entering.length; index++) if (entering[index].entered!(call)) stop = true;
    return stop;
  };

  private readonly leave = (transfer: Readonly<Transfer>, owner: number, call: CallRecord): boolean => {
    const result = this.machine.cpu.registers[EAX];
    call.active = false;
    if (isErrorResult(result) && call.number < this.table.length) this.counts[2 * call.number + 1]++;
    this.observer?.transferred(transfer, owner, call);
    let stop = false;
    const { returning } = this;
    for (let index = 0; index < returning.length; index++)
      if (returning[index].returned!(call, result)) stop = true;
    return stop;
  };
}
