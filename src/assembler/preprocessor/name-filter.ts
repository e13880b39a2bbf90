import type { ByteString } from '../source/text';
import { stringEnd } from '../syntax/literals';
import { BLANK, CHARACTERS, DIGIT, IN_NAME, QUOTE, STARTS_NAME } from './tokens';

const SLOTS = 1 << 15;
const [DOLLAR, PERCENT, DOT, SEMICOLON] = [0x24, 0x25, 0x2e, 0x3b];

function mix(hash: number, code: number): number {
  return (Math.imul(hash, 31) + (code | 0x20)) & (SLOTS - 1);
}

/**
 * Remembers a hash of every name that was ever a macro's, so that most lines are seen to need
 * no work in one scan that allocates nothing. A false alarm only costs time.
 */
export class NameFilter {
  private readonly seen = new Uint8Array(SLOTS);

  add(name: ByteString): void {
    let hash = 0;
    for (let index = 0; index < name.length; index++) hash = mix(hash, name.charCodeAt(index));
    this.seen[hash] = 1;
  }

  /** The length of a line without its comment and trailing blanks, or -1 if it may need preprocessing. */
  plainLength(text: ByteString): number {
    const { length } = text;
    let end = 0;
    let index = 0;
    while (index < length) {
      let code = text.charCodeAt(index);
      const flags = CHARACTERS[code];
      if (flags & BLANK) {
        index++;
        continue;
      }
      if (code === SEMICOLON) break;
      if (code === PERCENT) return -1;
      if (flags & (STARTS_NAME | DIGIT) || code === DOLLAR) {
        // In `1.x` and `$$x` a name may start in mid-word.
        const mayHideName = !(flags & STARTS_NAME);
        let hash = mix(0, code);
        while (++index < length && CHARACTERS[(code = text.charCodeAt(index))] & IN_NAME) {
          if (mayHideName && (code <= DOT || code === 0x3f || code === 0x40 || code > 0x7a)) return -1;
          hash = mix(hash, code);
        }
        if (this.seen[hash]) return -1;
      } else if (flags & QUOTE) {
        index = stringEnd(text, index);
        if (index < 0) return -1;
      } else {
        index++;
      }
      end = index;
    }
    return end;
  }
}
