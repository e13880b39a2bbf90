import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Behaviour, Binding, Breakpoint, Filter, Target } from '../debugger/breakpoints/model';
import type { Debugger } from '../debugger/debugger';
import { DebuggerError } from '../debugger/errors';
import { hex } from '../system/format';
import type { Session } from './session';

const NOT_BUILT: Binding = { verified: false, message: 'The program is not built yet.', isPending: true };
const NOT_DEBUGGING: Binding = { verified: false, message: 'This run is without debugging.' };

export type Wanted = Behaviour & Target;

/** The client's breakpoints. They are kept here, since they outlast a restart and may precede the launch. */
export class ClientBreakpoints {
  /** One request replaces one group: a file's breakpoints, or all of another kind. */
  private readonly groups = new Map<string, Breakpoint[]>();
  private readonly shown = new Map<number, string>();
  private filters: Filter[] = [{ name: 'fault' }];
  private removeFilters: (() => void)[] = [];
  private target?: Debugger;
  private unbound = NOT_BUILT;
  private latestId = 0;

  constructor(private readonly session: Session) {}

  /** Puts all into a new run, and tells the client of each that has come out differently. */
  async attach(target: Debugger | undefined): Promise<void> {
    this.target = target;
    this.unbound = NOT_DEBUGGING;
    this.removeFilters = [];
    this.setFilters(this.filters);
    for (const breakpoint of [...this.groups.values()].flat()) {
      this.announce(breakpoint.id, (await target?.breakpoints.add(breakpoint)) ?? this.unbound);
    }
  }

  detach(): void {
    this.target = undefined;
    this.unbound = NOT_BUILT;
    this.removeFilters = [];
  }

  /** A breakpoint that is asked for again as it was keeps its id, and its count of hits. */
  async replace(group: string, wanted: readonly Wanted[]): Promise<DebugProtocol.Breakpoint[]> {
    const { target } = this;
    const keyOf = (breakpoint: Wanted): string => JSON.stringify({ ...breakpoint, id: undefined });
    const old = new Map((this.groups.get(group) ?? []).map((breakpoint) => [breakpoint, keyOf(breakpoint)]));
    const breakpoints: Breakpoint[] = [];
    const results: DebugProtocol.Breakpoint[] = [];
    for (const each of wanted) {
      const key = keyOf(each);
      const [kept] = [...old].find(([, other]) => other === key) ?? [];
      const breakpoint = kept ?? { ...each, id: ++this.latestId };
      if (kept) old.delete(kept);
      const binding = await target?.breakpoints.add(breakpoint);
      breakpoints.push(breakpoint);
      results.push(this.describe(breakpoint.id, binding ?? this.unbound));
    }
    for (const { id } of old.keys()) {
      target?.breakpoints.remove(id);
      this.shown.delete(id);
    }
    if (breakpoints.length > 0) this.groups.set(group, breakpoints);
    else this.groups.delete(group);
    return results;
  }

  setFilters(filters: Filter[]): DebugProtocol.Breakpoint[] {
    for (const remove of this.removeFilters.splice(0)) remove();
    this.filters = filters;
    return filters.map((filter) => {
      try {
        if (this.target) this.removeFilters.push(this.target.filters.add(filter));
        return { verified: true };
      } catch (error) {
        if (!(error instanceof DebuggerError)) throw error;
        this.session.say(
          'console',
          `The condition of the filter "${filter.name}" is wrong. ${error.message}`,
        );
        return { verified: false, message: error.message, reason: 'failed' };
      }
    });
  }

  announce(id: number, binding: Binding): void {
    const before = this.shown.get(id);
    const breakpoint = this.describe(id, binding);
    if (this.shown.get(id) !== before)
      this.session.connection.event('breakpoint', { reason: 'changed', breakpoint });
  }

  private describe(id: number, binding: Binding): DebugProtocol.Breakpoint {
    const { client } = this.session;
    const breakpoint: DebugProtocol.Breakpoint = binding.verified
      ? {
          id,
          verified: true,
          source: binding.path === undefined ? undefined : client.source(binding.path),
          line: binding.line && client.line(binding.line),
          instructionReference: binding.address === undefined ? undefined : hex(binding.address, 8),
        }
      : { id, verified: false, message: binding.message, reason: binding.isPending ? 'pending' : 'failed' };
    this.shown.set(id, JSON.stringify(breakpoint));
    return breakpoint;
  }
}
