import { vectorName } from '../../machine/cpu/fault';
import type { SourceOrigin } from '../../objects/model';
import { hex, vectorText } from '../../system/format';
import type { System } from '../../system/system';
import { cFunctionName } from '../c';
import { Thread } from '../thread';
import type { Viewpoint } from '../variables/model';
import type { Crossing, MachineFrame } from './frame';
import { chainAt } from './position';
import { unwind } from './unwind';

/** A row of the call stack. */
export interface StackEntry {
  /** A `boundary` lies between an interrupt's handler and what it interrupted. */
  kind: 'routine' | 'macro' | 'boundary';
  name: string;
  origin?: SourceOrigin;
  /** For a boundary, the handler's frame. */
  frame: MachineFrame;
}

function routineName(thread: Thread, { entry, site, pc }: MachineFrame): string {
  const image = thread.imageAt(site);
  const compiled = image && cFunctionName(image, site);
  if (compiled !== undefined) return compiled;
  const start = entry === undefined ? undefined : thread.imageAt(entry)?.symbolAt(entry);
  const named = start?.offset === 0 ? start : image?.isCode(site) ? image.routineAt(site) : undefined;
  return named?.symbol.name ?? thread.describe(site) ?? hex(pc, 8);
}

function causeOf({ kind, vector }: Crossing): string {
  if (vector === undefined) return 'interrupt';
  if (kind === 'software') return `int ${vectorText(vector)}`;
  return kind === 'exception' ? `${vectorName(vector)} fault` : `interrupt ${vectorText(vector)}`;
}

/** Such as `ring 3 → ring 0 (int 80h)`. */
function boundaryName(crossing: Crossing): string {
  const { fromRing, toRing } = crossing;
  const rings = fromRing === toRing ? `within ring ${toRing}` : `ring ${fromRing} → ring ${toRing}`;
  return `${rings} (${causeOf(crossing)})`;
}

/** The rows of a thread, innermost first. Of the macros at its instruction, `depth` are shown. */
export function* callStack(thread: Thread, depth = Infinity): Generator<StackEntry, void> {
  for (const frame of unwind(thread)) {
    const [outermost, ...macros] = chainAt(thread, frame.site).slice(0, depth + 1);
    depth = Infinity;
    for (const origin of macros.reverse())
      yield { kind: 'macro', name: origin.expansion!.macro, origin, frame };
    yield { kind: 'routine', name: routineName(thread, frame), origin: outermost, frame };
    if (frame.crossing) yield { kind: 'boundary', name: boundaryName(frame.crossing), frame };
  }
}

/** The innermost rows of the call stack of whatever the CPU runs now. */
export function backtrace(system: System, most = 50): StackEntry[] {
  const entries: StackEntry[] = [];
  for (const entry of callStack(new Thread(system))) if (entries.push(entry) >= most) break;
  return entries;
}

/** The innermost frame of whatever the CPU runs now. */
export function liveViewpoint(system: System): Viewpoint {
  const thread = new Thread(system);
  const [{ frame, origin }] = callStack(thread);
  return { thread, frame, origin };
}
