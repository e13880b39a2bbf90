import type { LineSpan, SourceOrigin } from '../objects/model';
import { hex } from './format';
import type { Guest, Runner } from './guest';
import type { Image } from './image';

/** Names and lines for addresses, over the kernel and the programs of a process (by default the current one). */
export class Symbols {
  constructor(private readonly guest: Guest) {}

  imageAt(address: number, process?: Runner): Image | undefined {
    if (this.guest.kernel.contains(address)) return this.guest.kernel;
    return this.guest.programsOf(process).find((image) => image.contains(address));
  }

  lineAt(address: number, process?: Runner): LineSpan | undefined {
    return this.imageAt(address, process)?.lineAt(address);
  }

  originAt(address: number, process?: Runner): SourceOrigin | undefined {
    return this.lineAt(address, process)?.origin;
  }

  /** Such as `_start+0x14`. */
  describe(address: number, process?: Runner): string | undefined {
    return this.imageAt(address, process)?.describe(address);
  }

  /** A disassembled instruction, with labels in place of the addresses that have one. */
  withLabels(text: string): string {
    return text.replace(/([+-]?)(0x[\da-f]{6,8})\b/g, (number, sign: string, digits: string) => {
      const label = this.describe((Number(digits) * (sign === '-' ? -1 : 1)) >>> 0);
      return label === undefined ? number : (sign && '+') + label;
    });
  }

  /** Such as `0x0804a000 (message)`. */
  annotate(address: number, process?: Runner): string {
    const name = this.describe(address >>> 0, process);
    return name === undefined ? hex(address, 8) : `${hex(address, 8)} (${name})`;
  }
}
