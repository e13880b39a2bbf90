import type { Debugger } from '../debugger/debugger';
import { callStack, type StackEntry } from '../debugger/stack/call-stack';
import { currentThreadId, Thread } from '../debugger/thread';
import type { Variable, Viewpoint } from '../debugger/variables/model';
import { staleReference } from './errors';
import { Handles } from './handles';

/** Rows are worked out again at each request, so that they follow the user's changes. */
export interface Container {
  frameId?: number;
  /** Whether its rows are the elements of an array. */
  isIndexed: boolean;
  rows(start: number, count: number): Variable[];
}

/** What the client's references stand for at the present stop. */
export class Inspection {
  readonly frames = new Handles<{ threadId: number; index: number }>('frame');
  readonly containers = new Handles<Container>('variable');
  readonly gotoTargets = new Handles<{ address: number; depth: number }>('target');
  private readonly stacks = new Map<number, { entries: StackEntry[]; rest: Iterator<StackEntry> }>();

  constructor(private readonly target: Debugger) {}

  /** The machine has moved. */
  clear(): void {
    for (const handles of [this.frames, this.containers, this.gotoTargets]) handles.clear();
    this.forgetValues();
  }

  /** The user has changed the machine. */
  forgetValues(): void {
    this.stacks.clear();
  }

  thread(id = currentThreadId(this.target.system)): Thread {
    const thread = Thread.all(this.target.system).find((each) => each.id === id);
    if (!thread) throw staleReference('thread');
    return thread;
  }

  /** At least the innermost `count` rows, if there are so many. A deep stack is unwound no further. */
  stack(threadId: number, count: number): readonly StackEntry[] {
    if (!this.stacks.has(threadId)) {
      const thread = this.thread(threadId);
      this.stacks.set(threadId, { entries: [], rest: callStack(thread, this.target.depthOf(thread)) });
    }
    const { entries, rest } = this.stacks.get(threadId)!;
    while (entries.length < count) {
      const next = rest.next();
      if (next.done) break;
      entries.push(entries.length === 0 ? this.withCulprit(threadId, next.value) : next.value);
    }
    return entries;
  }

  /** With no frame, the innermost one of the process that is on the CPU. */
  viewpoint(frameId?: number): Viewpoint {
    const { system, state } = this.target;
    if (frameId === undefined && state.kind !== 'stopped') this.forgetValues();
    const { threadId, index } =
      frameId === undefined ? { threadId: currentThreadId(system), index: 0 } : this.frames.get(frameId);
    const entry: StackEntry | undefined = this.stack(threadId, index + 1)[index];
    if (!entry) throw staleReference('frame');
    return { thread: this.thread(threadId), frame: entry.frame, origin: entry.origin };
  }

  /** Where control has left the code, as after a bad `ret`, the line that sent it there stands in. */
  private withCulprit(threadId: number, entry: StackEntry): StackEntry {
    const { state, system } = this.target;
    const isAtFault = state.kind === 'stopped' && threadId === currentThreadId(system);
    return isAtFault ? { ...entry, origin: entry.origin ?? state.cause.explanation?.origin } : entry;
  }
}
