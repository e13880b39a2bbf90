import { EXECVE } from '../../calls/catalogue';
import { basename, pathKey } from '../../host/paths';
import type { Remove } from '../../machine/observers';
import type { Image } from '../../system/image';
import type { System } from '../../system/system';
import { cFunctionStarts } from '../c';
import { DebuggerError } from '../errors';
import { compile } from '../expressions/compile';
import { liveEnvironment, type Setting } from '../expressions/environment';
import { parseExpression } from '../expressions/parse';
import type { StopCause } from '../run/cause';
import type { Sources } from '../sources/sources';
import { originChain } from '../stack/position';
import { currentThreadId, Thread } from '../thread';
import { DataWatch } from './data';
import { callChooser } from './filters';
import { HitCount } from './hit-count';
import type { Hits, Trigger } from './hits';
import { bindingLine, filesOf, type FileLines, type LineStart } from './lines';
import type { Binding, Breakpoint } from './model';
import type { Sites } from './sites';
import { compileTrigger } from './triggers';

/** A shell may execute programs without end. Breakpoints stay in the first and in the latest ones. */
const MOST_IMAGES = 34;
const FIRST_IMAGES = 2;
const SYSCALL = /^syscall\s+(.+)/;

/** A breakpoint in one launched system. */
interface Bound {
  breakpoint: Breakpoint;
  binding: Binding;
  /** For a line breakpoint: the file and the line as they were built. */
  built?: { path: string; line?: number };
  count?: HitCount;
  removers: Remove[];
}

/** `line` is in the file as it is now. */
type Start = LineStart & { image: Image; line: number };

type Kind<Name extends Breakpoint['kind']> = Extract<Breakpoint, { kind: Name }>;

/** Every copy of a C function, or every label by that name; `.loop` stands for that of each routine. */
function addressesNamed(image: Image, name: string): number[] {
  const compiled = cFunctionStarts(image, name);
  if (compiled.length > 0) return compiled;
  return image.labels
    .filter((label) => label.name === name || (name.startsWith('.') && label.name.endsWith(name)))
    .map(({ value }) => value);
}

/** Puts the user's breakpoints into a machine, and into each program that it comes to run. */
export class Binder {
  readonly images: Image[];
  private readonly bound = new Map<number, Bound>();

  /**
   * @param hasStarted Whether the program has begun, before which its memory is only being loaded.
   * @param onNewProgram Told of a program that a process has executed, and of the bindings that it changed.
   */
  constructor(
    private readonly system: System,
    private readonly parts: { hits: Hits; sites: Sites; sources: Sources },
    private readonly hasStarted: () => boolean,
    private readonly onNewProgram: (image: Image, changed: Map<number, Binding>) => void,
  ) {
    const { guest, calls } = system;
    this.images = [guest.kernel, ...guest.programs()];
    if (guest.kind !== 'csd') return;
    calls.listen({
      heeds: (number) => number === EXECVE,
      returned: (call) => call.number === EXECVE && this.noteProgram(),
    });
  }

  /** One that is there already keeps its count of hits, and is bound again, since its file may have changed. */
  async add(breakpoint: Breakpoint): Promise<Binding> {
    const bound = this.bound.get(breakpoint.id) ?? { breakpoint, binding: { verified: true }, removers: [] };
    if (breakpoint.kind === 'line') {
      const path = await this.builtPath(breakpoint.path);
      bound.built = { path, line: this.parts.sources.builtLine(path, breakpoint.line) };
    }
    this.bound.set(breakpoint.id, bound);
    return this.bind(bound);
  }

  remove(id: number): void {
    for (const remove of this.bound.get(id)?.removers ?? []) remove();
    this.bound.delete(id);
  }

  /** The lines of a file, as it is now, at which something runs. */
  async linesWithCode(path: string): Promise<number[]> {
    const built = await this.builtPath(path);
    const lines = this.filesNamed(built).flatMap(({ lines }) => [...lines.starts.keys()]);
    return [...new Set(lines.map((line) => this.parts.sources.currentLine(built, line)))].sort(
      (a, b) => a - b,
    );
  }

  /** Each place where a breakpoint on this line would take effect. */
  async startsOfLine(path: string, line: number): Promise<Start[]> {
    const built = await this.builtPath(path);
    const starts = this.startsAt(built, this.parts.sources.builtLine(built, line));
    return Array.isArray(starts) ? starts : [];
  }

  /** The name under which the build knew a file, whose present text is read on the way. */
  private async builtPath(path: string): Promise<string> {
    const { sources } = this.parts;
    const known = this.images.flatMap((image) => [...filesOf(image).values()].map((file) => file.path));
    const built = await sources.sameFile(path, known);
    if (built !== undefined) await sources.refresh(built);
    return built ?? path;
  }

  dropFuture(): void {
    for (const { count } of this.bound.values()) count?.dropFrom(this.system.machine.steps + 1);
  }

  private noteProgram(): false {
    const [image] = this.system.guest.programsOf();
    if (!image || this.images.includes(image)) return false;
    if (this.images.push(image) > MOST_IMAGES) this.images.splice(FIRST_IMAGES, 1);
    const changed = new Map<number, Binding>();
    for (const [id, bound] of this.bound) {
      const { breakpoint, binding } = bound;
      if (breakpoint.kind !== 'line' && breakpoint.kind !== 'function') continue;
      if (this.bind(bound).verified !== binding.verified) changed.set(id, bound.binding);
    }
    this.onNewProgram(image, changed);
    return false;
  }

  private bind(bound: Bound): Binding {
    const { breakpoint, removers } = bound;
    for (const remove of removers.splice(0)) remove();
    try {
      if (breakpoint.hitCondition?.trim()) bound.count ??= new HitCount(breakpoint.hitCondition);
      bound.binding = this.place(bound);
    } catch (error) {
      if (!(error instanceof DebuggerError)) throw error;
      for (const remove of removers.splice(0)) remove();
      bound.binding = { verified: false, message: error.message };
    }
    return bound.binding;
  }

  private place(bound: Bound): Binding {
    const { breakpoint } = bound;
    switch (breakpoint.kind) {
      case 'line':
        return this.placeOnLine(bound);
      case 'function':
        return this.placeOnName(bound, breakpoint);
      case 'instruction':
        return this.placeOnInstruction(bound, breakpoint);
      case 'data':
        return this.placeOnData(bound, breakpoint);
      case 'invalid':
        return { verified: false, message: breakpoint.problem };
    }
  }

  private filesNamed(path: string): { image: Image; lines: FileLines }[] {
    return this.images.flatMap((image) => {
      const lines = filesOf(image).get(pathKey(path));
      return lines ? [{ image, lines }] : [];
    });
  }

  private absenceOf(path: string): Binding {
    const name = basename(path);
    const namesake = this.images
      .flatMap((image) => [...filesOf(image).values()])
      .find((file) => basename(file.path) === name);
    let message = `${name} is not part of what is running.`;
    if (namesake)
      message += ` It was built from ${namesake.path}; if that is this file, map its folder with "sourceFileMap".`;
    else if (this.images.some((image) => image.executable.lines.length === 0)) {
      message += ' An ELF file has lines only if it was built with -g.';
    }
    return { verified: false, message, isPending: true };
  }

  private startsAt(path: string, wanted: number | undefined): Start[] | Binding {
    const { sources } = this.parts;
    const files = this.filesNamed(path);
    if (files.length === 0) return this.absenceOf(path);
    if (wanted === undefined) {
      return {
        verified: false,
        message: 'This line is newer than the build. Restart to run it.',
        isPending: true,
      };
    }
    const line = bindingLine(
      files.map(({ lines }) => lines),
      sources.builtText(path),
      wanted,
    );
    if (typeof line === 'string') return { verified: false, message: line };
    return files.flatMap(({ image, lines }) =>
      (lines.starts.get(line) ?? []).map((start) => ({
        ...start,
        image,
        line: sources.currentLine(path, line),
      })),
    );
  }

  private placeOnLine(bound: Bound): Binding {
    const starts = this.startsAt(bound.built!.path, bound.built!.line);
    if (!Array.isArray(starts)) return starts;
    for (const start of starts) this.placeInImage(bound, start, { reason: 'breakpoint', depth: start.depth });
    return { verified: true, line: starts[0].line, address: starts[0].address };
  }

  private placeOnName(bound: Bound, { name }: Kind<'function'>): Binding {
    const call = SYSCALL.exec(name.trim())?.[1];
    if (call !== undefined) return this.placeOnCall(bound, call);
    const settings = this.images.flatMap((image) =>
      addressesNamed(image, name).map((address) => ({ image, address })),
    );
    if (settings.length === 0) {
      const address = this.addressOf(name);
      const image = this.images.find((each) => each.contains(address));
      if (!image) return { verified: false, message: `${name} is not the address of any code.` };
      settings.push({ image, address });
    }
    const code = settings.filter(({ image, address }) => image.isCode(address));
    if (code.length === 0) {
      return {
        verified: false,
        message: `${name} is data, which never runs. To watch it, set a data breakpoint.`,
      };
    }
    // The user means their own `_start` or `.next`, and not the kernel's or the library's as well.
    const own = code.filter(
      ({ image, address }) => !this.parts.sources.isBuiltIn(image.lineAt(address)?.origin.file ?? ''),
    );
    const chosen = own.length > 0 ? own : code;
    for (const setting of chosen) {
      const chain = originChain(setting.image.lineAt(setting.address)?.origin);
      const inlined = chain.findIndex(({ expansion }) => expansion?.macro === name);
      this.placeInImage(bound, setting, {
        reason: 'function breakpoint',
        depth: inlined < 0 ? undefined : inlined,
      });
    }
    return this.bindingAt(chosen[0]);
  }

  private placeOnCall(bound: Bound, names: string): Binding {
    const { calls, guest } = this.system;
    const { chooses, mayChoose } = callChooser(this.system, names.split(/[\s,]+/));
    const trigger = this.trigger(bound, { image: guest.program, address: 0 }, () => ({
      reason: 'function breakpoint',
      description: calls.decode(calls.inProgress()!).text,
    }));
    bound.removers.push(
      calls.listen({
        heeds: mayChoose,
        entered: (call) => chooses(call.number) && this.parts.hits.meet(trigger),
      }),
    );
    return { verified: true };
  }

  private placeOnInstruction(bound: Bound, { address, threadId }: Kind<'instruction'>): Binding {
    const setting = { image: this.system.symbols.imageAt(address), address };
    const trigger = this.trigger(bound, setting, () => ({
      reason: 'instruction breakpoint',
      depth: Infinity,
    }));
    const applies = threadId === undefined ? undefined : () => currentThreadId(this.system) === threadId;
    bound.removers.push(this.parts.sites.add(address, { trigger, applies }));
    return this.bindingAt(setting);
  }

  private placeOnData(bound: Bound, { id, address: name, size, access }: Kind<'data'>): Binding {
    const { system } = this;
    const { hits } = this.parts;
    const address = this.addressOf(name);
    const image = system.symbols.imageAt(address);
    const watch = new DataWatch(system, name, { address, size });
    const trigger = this.trigger(bound, { image, address }, () => watch.cause(id, hits.isReversing));
    const isMapped = image && this.whileMapped(image);
    const applies = (): boolean => image?.role === 'kernel' || (this.hasStarted() && isMapped?.() !== false);
    bound.removers.push(watch.start(hits, access, trigger, applies));
    return { verified: true };
  }

  private addressOf(expression: string): number {
    const environment = liveEnvironment(this.system, { address: this.system.machine.cpu.pc });
    return compile(parseExpression(expression), environment).evaluate() >>> 0;
  }

  private bindingAt({ image, address }: Setting): Binding {
    const origin = image?.lineAt(address)?.origin;
    const line = origin && this.parts.sources.currentLine(origin.file, origin.line);
    return { verified: true, address, path: origin?.file, line };
  }

  private trigger({ breakpoint, count }: Bound, setting: Setting, cause: () => StopCause): Trigger {
    const withId = (): StopCause => ({ ...cause(), breakpointIds: [breakpoint.id] });
    return compileTrigger(this.system, breakpoint, setting, count, withId);
  }

  /** Programs share addresses, so a breakpoint in one counts only in the processes that run it. */
  private whileMapped(image: Image): (() => boolean) | undefined {
    const { guest } = this.system;
    if (image.role === 'kernel') return undefined;
    if (image === guest.program) return () => guest.currentProgram() === 0;
    return () => guest.programsOf().includes(image);
  }

  private placeInImage(bound: Bound, setting: Required<Setting>, cause: StopCause): void {
    const { image, address } = setting;
    const { sites } = this.parts;
    const trigger = this.trigger(bound, setting, () => cause);
    bound.removers.push(sites.add(address, { trigger, applies: this.whileMapped(image) }));
    // A higher-half kernel begins where it was loaded.
    const segment = image.executable.segments.find(
      (each) => (address - each.address) >>> 0 < each.memorySize,
    );
    const loaded = segment && address - segment.address + segment.physicalAddress;
    if (image.role !== 'kernel' || loaded === undefined || loaded === address) return;
    const applies = (): boolean => new Thread(this.system).linkedAddress(loaded) === address;
    bound.removers.push(sites.add(loaded, { trigger, applies }));
  }
}
