import { basename } from '../../host/paths';
import type { Watchpoint } from '../../machine/hooks';
import type { Remove } from '../../machine/observers';
import { integerOf } from '../../objects/bytes';
import { hex, quoteBytes } from '../../system/format';
import type { System } from '../../system/system';
import type { StopCause } from '../run/cause';
import { signed } from '../variables/format';
import type { Place } from '../variables/model';
import type { Hits, Trigger } from './hits';

const LONGEST_SHOWN = 32;

function contentText(bytes: Uint8Array): string {
  if (![1, 2, 4].includes(bytes.length)) return quoteBytes(bytes);
  const value = Number(integerOf(bytes));
  const number = bytes.length === 4 ? signed(value, 4) : value;
  return Math.abs(number) < 0x100000 ? `${number}` : hex(value, 8);
}

/** Watches bytes. Forwards it stops just after the access; in reverse just before, on the instruction that made it. */
export class DataWatch {
  private before: Uint8Array = new Uint8Array();
  private latest = { written: false, instruction: 0 };

  constructor(
    private readonly system: System,
    private readonly name: string,
    private readonly place: Place,
  ) {}

  start(hits: Hits, access: 'read' | 'write' | 'any', trigger: Trigger, applies: () => boolean): Remove {
    const { machine } = this.system;
    const watchpoint: Watchpoint = {
      ...this.place,
      access,
      beforeAccess: () => {
        this.before = this.read();
      },
      hit: (_address, _size, written, instruction) => {
        this.latest = { written, instruction };
        return applies() && hits.meet(trigger, true, machine.steps - 1);
      },
    };
    // It slows every access to its page, hit or not.
    return hits.muting.add(() => machine.addWatchpoint(watchpoint), { liftsAtOnce: true }).remove;
  }

  /** Describes the latest access. */
  cause(id: number, isReversing: boolean): StopCause {
    const { symbols } = this.system;
    const { written, instruction } = this.latest;
    const origin = symbols.originAt(instruction);
    const place = origin ? `${basename(origin.file)}:${origin.line}` : symbols.annotate(instruction);
    const [old, now] = [contentText(this.before), contentText(this.read())];
    let change = written ? 'written' : 'read';
    if (this.place.size <= LONGEST_SHOWN) {
      change = old === now || this.before.length === 0 ? `= ${now}, ${change}` : `${old} → ${now}, ${change}`;
    }
    return {
      reason: 'data breakpoint',
      description: `${this.name} ${change} at ${place}`,
      breakpointIds: [id],
      depth: isReversing ? Infinity : undefined,
    };
  }

  private read(): Uint8Array {
    return this.system.machine.linear.read(this.place.address, Math.min(this.place.size, LONGEST_SHOWN));
  }
}
